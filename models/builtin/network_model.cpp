#include <ramify/models/network_model.hpp>

#include "kernel/values/text.hpp"
#include "models/builtin/node_input.hpp"
#include "models/builtin/source_input.hpp"
#include "models/network/loads.hpp"
#include "models/network/totals.hpp"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace ramify::models {
namespace {

/// The tails of more parts than this would take more memory than the simulation.
constexpr std::size_t most_parts_with_tails = 50;

Value usual_nodes() {
    return Value::list({Value::object({{"name", "router"}, {"rate", "100 Mbit/s"}, {"buffer", "60 packets"}})});
}

Value usual_flows() {
    const Value source = Value::object({{"type", "poisson"}, {"rate", "85 Mbit/s"}, {"size", "1500 B"}});
    return Value::list({Value::object({{"name", "data"}, {"route", Value::list({"router"})}, {"source", source}})});
}

constexpr std::string_view number_mark = "{i}";

/// An entry of a list, which stands for one part or for several that are numbered from 1.
struct Entry {
    explicit Entry(const Parameters& given)
        : place(given), name(given.required<std::string>("name")),
          repeat(given.optional<int>("repeat",
                                     {.min = 1, .max = 1e5, .about = "makes this many, with {i} as the number"})) {
        if (repeat.has_value() != (name.find(number_mark) != std::string::npos)) {
            given.reject("name", R"(must hold {i} if the entry has a repeat, as in "host{i}", and otherwise must not)");
        }
    }

    [[nodiscard]] int count() const { return repeat.value_or(1); }

    [[nodiscard]] std::string numbered(const std::string& text, int number) const {
        return repeat ? boost::replace_all_copy(text, number_mark, std::to_string(number)) : text;
    }

    Parameters place;
    std::string name;
    std::optional<int> repeat;
};

using Names = std::vector<std::string>;

struct RouteInput {
    struct Branch {
        Parameters place;
        std::string from, to;
        double probability;
    };

    std::optional<Names> route;
    std::optional<std::vector<Names>> routes;
    std::vector<Branch> branches;
};

RouteInput read_route(const Parameters& flow) {
    RouteInput input{flow.optional<Names>("route", {.about = "the nodes that it passes"}),
                     flow.optional<std::vector<Names>>("routes", {.about = "a copy of each packet takes each"}),
                     {}};
    for (const Parameters& branch :
         flow.groups("branches", Value::list(), "from, to and probability, in place of a route")) {
        input.branches.push_back({branch, branch.required<std::string>("from"), branch.required<std::string>("to"),
                                  branch.get("probability", 1.0, {.min = 0, .max = 1})});
    }
    if (input.route && (input.routes || !input.branches.empty())) {
        flow.reject(input.routes ? "routes" : "branches", "give these or a route, not both");
    }
    if (input.routes && !input.branches.empty()) {
        flow.reject("branches", "give these or routes, not both");
    }
    return input;
}

template <class Part>
Part* find_part(const std::map<std::string, Part*>& parts, std::string_view plural, const Parameters& from,
                std::string_view key, const std::string& name) {
    const auto found = parts.find(name);
    if (found == parts.end()) {
        std::vector<std::string_view> known;
        std::ranges::transform(parts, std::back_inserter(known),
                               [](const auto& part) { return std::string_view{part.first}; });
        from.reject_unknown(key, name, known, plural);
    }
    return found->second;
}

} // namespace

class Network::Builder {
public:
    explicit Builder(Network& network) : network_(network) {}

    void build() {
        const std::vector<Parameters> given_nodes = parameters().groups("nodes", usual_nodes());
        const std::vector<Parameters> given_flows = parameters().groups("flows", usual_flows());
        if (given_flows.empty()) {
            parameters().reject("flows", "give at least one flow");
        }
        const std::vector<Entry> nodes{given_nodes.begin(), given_nodes.end()};
        const std::vector<Entry> flows{given_flows.begin(), given_flows.end()};
        for (const auto* const list : {&nodes, &flows}) {
            for (const Entry& entry : *list) {
                parts_ += static_cast<std::size_t>(entry.count());
            }
        }
        for (const Parameters& given : optional_groups(parameters(), "pools", "shared buffers: name, size and alpha")) {
            add_pools(Entry{given});
        }
        std::ranges::for_each(nodes, [this](const Entry& entry) { add_nodes(entry); });
        std::ranges::for_each(flows, [this](const Entry& entry) { add_flows(entry); });
        refuse_overload();
    }

private:
    /// Names become part of the names of measures and observables, so all parts share one set of them.
    std::string take_name(const Entry& entry, std::string name) {
        const auto allowed = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
        if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
            !std::ranges::all_of(name, allowed)) {
            entry.place.reject("name", "must be letters, digits and underscores, without a digit first");
        }
        if (!names_.insert(name).second) {
            entry.place.reject("name", "\"" + name +
                                           "\" is taken; each node and flow needs its own, other than source and sink");
        }
        return name;
    }

    /// Calls `make(name, number)` for each part of the entry.
    void make_each(const Entry& entry, const auto& make) {
        detail::Totals totals;
        for (int number = 1; number <= entry.count(); ++number) {
            const std::string name = take_name(entry, entry.numbered(entry.name, number));
            make(name, number);
            totals.add(name);
        }
        if (entry.repeat) {
            totals.declare(take_name(entry, boost::replace_all_copy(entry.name, number_mark, "_all")));
        }
    }

    [[nodiscard]] net::Measures read_measures(const Parameters& from) const {
        const std::size_t choice = from.choice("measures", {"auto", "none", "means", "tails"},
                                               "auto is tails up to 50 nodes and flows, then means");
        if (choice == 0) {
            return parts_ <= most_parts_with_tails ? net::Measures::tails : net::Measures::means;
        }
        return static_cast<net::Measures>(choice - 1);
    }

    void add_pools(const Entry& entry) {
        const Size size = read_size(entry.place, "size", "of the whole buffer");
        const double alpha =
            entry.place.get("alpha", 1.0, {.above = 0, .about = "a node may hold this times what is free"});
        make_each(entry, [&](const std::string& name, int /*number*/) {
            pools_[name] = at_place(entry.place, "size", [&] {
                return &network_.pools_.emplace_back(name, net::SharedBufferOptions{size.value, size.unit, alpha});
            });
        });
    }

    std::vector<net::Admission*> make_admission(const AdmissionInput& input, const std::string& name,
                                                const Entry& entry, int number) {
        std::vector<net::Admission*> policies;
        if (input.pool) {
            policies.push_back(find_part(pools_, "pools", input.place, "pool", entry.numbered(*input.pool, number)));
        }
        if (input.red) {
            policies.push_back(
                at_place(input.place, "red", [&] { return &network_.reds_.emplace_back(name, *input.red); }));
        }
        if (input.ecn_threshold) {
            policies.push_back(
                &network_.ecn_thresholds_.emplace_back(input.ecn_threshold->value, input.ecn_threshold->unit));
        }
        return policies;
    }

    net::Scheduler* make_scheduler(const NodeInput& input) {
        if (input.discipline == Discipline::round_robin) {
            std::vector<int> weights(input.shares.size());
            std::ranges::transform(input.shares, weights.begin(), [](double share) { return static_cast<int>(share); });
            return &network_.round_robins_.emplace_back(weights);
        }
        return input.discipline == Discipline::deficit_round_robin
                   ? &network_.deficit_round_robins_.emplace_back(input.shares)
                   : nullptr;
    }

    void add_nodes(const Entry& entry) {
        const NodeInput input = read_node(entry.place);
        net::NodeOptions options = input.options;
        options.measures = read_measures(entry.place);
        make_each(entry, [&](const std::string& name, int number) {
            options.admission = make_admission(input.admission.back(), name, entry, number);
            for (std::size_t index = 0; index < options.classes.size(); ++index) {
                const AdmissionInput& own = input.admission[index];
                if (own.pool && input.admission.back().pool) {
                    own.place.reject("pool", "give one to the node or to its classes, not to both");
                }
                options.classes[index].admission =
                    make_admission(own, name + "_class" + std::to_string(index), entry, number);
            }
            nodes_[name] = at_place(entry.place, "", [&] {
                options.scheduler = make_scheduler(input);
                return &network_.nodes_.emplace_back(name, options);
            });
            places_.emplace(nodes_[name]->name(), entry.place);
            if (entry.repeat) {
                series_[entry.name].push_back(nodes_[name]);
            }
        });
    }

    /// In a flow that is not repeated, the name of a repeated node stands for all of them in a row.
    [[nodiscard]] std::vector<net::Node*> find_nodes(const Names& names, const std::string& key, const Entry& entry,
                                                     int number) const {
        std::vector<net::Node*> nodes;
        for (std::size_t index = 0; index < names.size(); ++index) {
            const std::string name = entry.numbered(names[index], number);
            if (const auto series = series_.find(name); series != series_.end()) {
                nodes.insert(nodes.end(), series->second.begin(), series->second.end());
            } else {
                nodes.push_back(find_part(nodes_, "nodes", entry.place, key + "." + std::to_string(index), name));
            }
        }
        return nodes;
    }

    [[nodiscard]] net::Route make_route(const RouteInput& input, const Entry& entry, int number) const {
        if (input.routes) {
            std::vector<std::vector<net::Node*>> routes;
            for (const Names& names : *input.routes) {
                routes.push_back(find_nodes(names, "routes." + std::to_string(routes.size()), entry, number));
            }
            return at_place(entry.place, "routes", [&] { return net::Route::replicated(routes); });
        }
        if (input.branches.empty()) {
            const std::vector<net::Node*> nodes = find_nodes(input.route.value_or(Names{}), "route", entry, number);
            return at_place(entry.place, "route", [&] { return net::Route{nodes}; });
        }
        std::vector<net::Branch> branches;
        for (const RouteInput::Branch& branch : input.branches) {
            const auto end = [&](const char* key, const std::string& name, const char* outside) {
                return name == outside ? nullptr
                                       : find_part(nodes_, "nodes", branch.place, key, entry.numbered(name, number));
            };
            branches.push_back({end("from", branch.from, "source"), end("to", branch.to, "sink"), branch.probability});
        }
        return at_place(entry.place, "branches", [&] { return net::Route::branching(branches); });
    }

    void add_flows(const Entry& entry) {
        const SourceInput source = read_source(entry.place.group("source"));
        const RouteInput way = read_route(entry.place);
        net::FlowOptions options = read_flow(entry.place);
        options.measures = read_measures(entry.place);
        make_each(entry, [&](const std::string& name, int number) {
            const net::Route route = make_route(way, entry, number);
            net::Flow* const flow =
                at_place(entry.place, "", [&] { return &network_.flows_.emplace_back(name, route, options); });
            List<net::Source>& all = network_.sources_;
            at_place(entry.place, "source", [&] {
                return source.blocks ? &all.emplace_back(*flow, source.blocks, source.options)
                                     : &all.emplace_back(*flow, source.pattern, source.options);
            });
        });
    }

    void refuse_overload() const {
        if (const auto overload = detail::find_overload(detail::NetworkParts::of_this_model())) {
            places_.at(overload->node)
                .reject("", "node " + detail::in_quotes(overload->node) + " is overloaded: it is offered " +
                                detail::number_text(overload->load, 3) + " times what it can send" +
                                (overload->is_of_frames ? " in whole packets while a gate is open" : "") +
                                ", so its queue grows without end. Lower the load, or give it a buffer.");
        }
    }

    Network& network_;
    std::size_t parts_ = 0;
    std::set<std::string> names_{"source", "sink"};
    std::map<std::string, net::SharedBuffer*> pools_;
    std::map<std::string, net::Node*> nodes_;
    std::map<std::string, std::vector<net::Node*>> series_; // by the name with {i}
    std::map<std::string_view, Parameters> places_;
};

Network::Network() {
    Builder{*this}.build();
}

} // namespace ramify::models
