#include <ramify/models/network_model.hpp>

#include "models/builtin/network_input.hpp"
#include "models/builtin/placed.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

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

/// Names become part of the names of measures and observables, so nodes and flows share one set of them.
std::string read_name(const Parameters& from, std::set<std::string>& taken) {
    auto name = from.required<std::string>("name");
    const auto allowed = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
    if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 || !std::ranges::all_of(name, allowed)) {
        from.reject("name", "must be letters, digits and underscores, without a digit first");
    }
    if (!taken.insert(name).second) {
        from.reject("name", "\"" + name + "\" is taken; each node and flow needs its own, other than source and sink");
    }
    return name;
}

net::Measures read_measures(const Parameters& from, std::size_t parts) {
    const std::size_t choice = from.choice("measures", {"auto", "none", "means", "tails"},
                                           "auto is tails up to 50 nodes and flows, then means");
    if (choice == 0) {
        return parts <= most_parts_with_tails ? net::Measures::tails : net::Measures::means;
    }
    return static_cast<net::Measures>(choice - 1);
}

using NodesByName = std::map<std::string_view, net::Node*>;

net::Node* find_node(const NodesByName& nodes, const Parameters& from, std::string_view key, const std::string& name) {
    const auto found = nodes.find(name);
    if (found == nodes.end()) {
        std::vector<std::string_view> known;
        std::ranges::transform(nodes, std::back_inserter(known), &NodesByName::value_type::first);
        from.reject_unknown(key, name, known, "nodes");
    }
    return found->second;
}

net::Route read_route(const Parameters& flow, const NodesByName& known) {
    const auto names = flow.optional<std::vector<std::string>>("route", {.about = "the nodes that it passes"});
    std::vector<net::Branch> branches;
    for (const Parameters& branch :
         flow.groups("branches", Value::list(), "from, to and probability, in place of a route")) {
        const auto end = [&](const char* key, const char* outside) {
            const auto name = branch.required<std::string>(key);
            return name == outside ? nullptr : find_node(known, branch, key, name);
        };
        branches.push_back(
            {end("from", "source"), end("to", "sink"), branch.get("probability", 1.0, {.min = 0, .max = 1})});
    }
    if (!branches.empty()) {
        if (names) {
            flow.reject("branches", "give these or a route, not both");
        }
        return at_place(flow, "branches", [&] { return net::Route::branching(branches); });
    }
    std::vector<net::Node*> nodes;
    for (const std::string& name : names.value_or(std::vector<std::string>{})) {
        nodes.push_back(find_node(known, flow, "route." + std::to_string(nodes.size()), name));
    }
    return at_place(flow, "route", [&] { return net::Route{nodes}; });
}

} // namespace

Network::Network() {
    const std::vector<Parameters> nodes = parameters().groups("nodes", usual_nodes());
    const std::vector<Parameters> flows = parameters().groups("flows", usual_flows());
    if (flows.empty()) {
        parameters().reject("flows", "give at least one flow");
    }
    std::set<std::string> names{"source", "sink"};
    NodesByName by_name;
    for (const Parameters& given : nodes) {
        const std::string name = read_name(given, names);
        net::NodeOptions options = read_node(given);
        options.measures = read_measures(given, nodes.size() + flows.size());
        at_place(given, "", [&] { nodes_.emplace_back(name, options); });
        by_name.emplace(nodes_.back().name(), &nodes_.back());
    }
    std::vector<const net::Source*> sources;
    for (const Parameters& given : flows) {
        const std::string name = read_name(given, names);
        const SourceInput source = read_source(given.group("source"));
        const net::Route route = read_route(given, by_name);
        net::FlowOptions options = read_flow(given);
        options.measures = read_measures(given, nodes.size() + flows.size());
        at_place(given, "", [&] { flows_.emplace_back(name, route, options); });
        at_place(given, "source",
                 [&] { sources.push_back(&sources_.emplace_back(flows_.back(), source.pattern, source.options)); });
    }
    if (const auto overload = net::Source::find_overload(sources)) {
        const auto node = std::ranges::find(nodes_, overload->node->name(), &net::Node::name);
        std::ostringstream text;
        text.precision(3);
        text << "node \"" << node->name() << "\" is overloaded: it is offered " << overload->load
             << " times what it can send, so its queue grows without end. Lower the load, or give it a buffer.";
        nodes[static_cast<std::size_t>(std::distance(nodes_.begin(), node))].reject("", text.str());
    }
}

} // namespace ramify::models
