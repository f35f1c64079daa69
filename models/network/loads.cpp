#include "models/network/loads.hpp"

#include "kernel/values/text.hpp"
#include "models/network/port_view.hpp"
#include "models/network/senders.hpp"

#include <algorithm>
#include <map>

namespace ramify::detail {
namespace {

/// How long one packet takes up each of a port's limits: the link, the node's shaper, the share of the link that the
/// class's gate and credit leave it, and the class's shaper.
using Demands = std::array<Time, 4>;
constexpr std::size_t shared_limits = 2;

Demands demands_of(const Port& port, int priority, double bytes) {
    const auto tokens = [&](const std::optional<net::TokenBucket>& shaper) {
        return shaper ? (shaper->unit == net::Unit::bytes ? bytes : 1) / shaper->rate : 0;
    };
    const net::NodeOptions& options = port.options();
    const Time sending = port.link().mean_time(bytes) * PortView{port}.usual_attempts(bytes);
    const double availability = port.link().faults() != nullptr ? port.link().faults()->availability() : 1;
    if (port.selector() == nullptr) {
        return {sending / availability};
    }
    // Under a guard band, a packet may go on after its gate has closed.
    const Selector::Class& own = *port.selector()->find(priority);
    const double share = own.share() / (options.gates.guard_band ? own.gate.open_share() : 1);
    return {sending / availability, tokens(options.shaper), sending / share,
            tokens(class_options(options, priority).shaper)};
}

/// What a flow's first node gets from a source.
struct Offer {
    double rate, bytes;
};

Offer offer_of(const Senders& source) {
    const SourceLaw& law = source.law();
    const net::FlowOptions& flow = source.flow().options();
    const double bytes = law.options.bytes.mean();
    const double packets = flow.packet_bytes > 0 ? std::max(1.0, bytes / flow.packet_bytes) : 1;
    Offer offer{law.packet_rate * law.options.count * packets, bytes / packets};
    if (flow.policer) {
        offer.rate =
            std::min(offer.rate, flow.policer->rate / (flow.policer->unit == net::Unit::bytes ? offer.bytes : 1));
    }
    return offer;
}

/// The sizes of a source's packets, each with how many there are for one of its `offer_of`.
Outcomes frames_of(const Senders& source) {
    const net::Variable& bytes = source.law().options.bytes;
    const double longest = source.flow().options().packet_bytes;
    Outcomes sizes = VariableAccess::is_fixed(bytes) ? Outcomes{bytes.mean()} : Outcomes{bytes};
    if (longest > 0) {
        const double packets = std::max(1.0, bytes.mean() / longest);
        double full = 0;
        for (auto& [size, chance] : sizes.all) {
            chance /= packets;
            full += chance * std::floor(size / longest);
            size = std::fmod(size, longest);
        }
        sizes.all.push_back({longest, full});
    }
    return sizes;
}

class Loads {
public:
    /// How busy one limit of a port is.
    struct Load {
        double all = 0;
        double unbounded = 0; // from the classes that are never dropped
    };

    // A full node lightens those after it. Each sweep carries that a hop further.
    explicit Loads(const NetworkParts& parts) : sources_(parts.sources), rates_(sources_.size()) {
        std::vector<std::vector<double>> returning(sources_.size()); // by loops, in the last sweep
        for (int sweep = 0, settled = 0; sweep < 1000 && settled < 2; ++sweep) {
            for (std::size_t index = 0; index < sources_.size(); ++index) {
                follow(*sources_[index], rates_[index], returning[index]);
            }
            const bool same = std::ranges::all_of(next_loads_, [&](const auto& entry) {
                return !(std::abs(entry.second.all - loads_[entry.first].all) > 1e-12);
            });
            settled = same ? settled + 1 : 0;
            loads_ = std::exchange(next_loads_, {});
        }
    }

    [[nodiscard]] Load at(const Port& port, std::size_t limit, int priority) const {
        const auto found = loads_.find(key_of(port, limit, priority));
        return found != loads_.end() ? found->second : Load{};
    }

    /// The frames that are never dropped, over the most that fit the windows of a gate. For each length, only so many
    /// of that length or more fit a window, however they are ordered. Classes with the same windows share them.
    [[nodiscard]] std::optional<Overload> overload_of_frames() const {
        std::map<std::pair<std::string_view, int>, GatedFrames> gates;
        for (std::size_t index = 0; index < sources_.size(); ++index) {
            const FlowState& flow = sources_[index]->flow();
            for (std::size_t place = 1; place < flow.hops().size(); ++place) {
                const Port& port = *flow.hops()[place].port;
                const int priority = flow.options().priority;
                if (port.options().gates.entries.empty() || PortView{port}.is_bounded(priority) ||
                    !VariableAccess::is_fixed(port.options().service)) {
                    continue;
                }
                const Gate& gate = port.selector()->find(priority)->gate;
                int first = 0;
                while (!port.has_class(first) || port.selector()->find(first)->gate != gate) {
                    ++first;
                }
                GatedFrames& frames = gates.try_emplace({port.name(), first}, GatedFrames{&port, &gate}).first->second;
                for (const auto& [bytes, count] : frames_of(*sources_[index]).all) {
                    frames.rates[bytes] += rates_[index][place] * count;
                }
            }
        }
        for (const auto& [key, frames] : gates) {
            if (const double load = frames.load(); load > 1 + 1e-9) {
                return Overload{key.first, load, true};
            }
        }
        return std::nullopt;
    }

private:
    struct GatedFrames {
        const Port* port;
        const Gate* gate;
        std::map<double, double, std::greater<>> rates{}; // by size

        [[nodiscard]] double load() const {
            double as_long = 0;
            double greatest = 0;
            for (const auto& [bytes, rate] : rates) {
                const Time duration = port->link().mean_time(bytes);
                as_long += duration > 0 ? rate : 0;
                greatest =
                    std::fmax(greatest, as_long / gate->most_starts(duration, port->selector()->opening_needed(bytes)));
            }
            return greatest;
        }
    };

    using Key = std::pair<const Port*, std::size_t>;

    /// The classes share the first limits, and have the others to themselves.
    static Key key_of(const Port& port, std::size_t limit, int priority) {
        return {&port, limit < shared_limits ? limit : limit + 2 * static_cast<std::size_t>(priority)};
    }

    void follow(const Senders& source, std::vector<double>& rates, std::vector<double>& returning) {
        const FlowState& flow = source.flow();
        const Offer offer = offer_of(source);
        rates = std::exchange(returning, std::vector<double>(flow.hops().size()));
        rates.resize(flow.hops().size());
        rates[0] = offer.rate;
        for (std::size_t place = 0; place < rates.size(); ++place) {
            const auto& [unused, port, stop] = flow.hops()[place];
            const double passed =
                port != nullptr ? add(*port, flow.options().priority, {rates[place], offer.bytes}) : 1;
            for (std::size_t branch = 0; branch < stop->next.size(); ++branch) {
                (stop->next[branch] > place ? rates : returning)[stop->next[branch]] +=
                    rates[place] * stop->chances[branch] * passed;
            }
        }
    }

    /// Gives the share of the packets that the port passes on. A full one passes on only what it can send.
    double add(const Port& port, int priority, const Offer& offer) {
        const Demands demands = demands_of(port, priority, offer.bytes);
        const bool is_bounded = PortView{port}.is_bounded(priority);
        double thinning = 1;
        for (std::size_t limit = 0; limit < (port.selector() != nullptr ? demands.size() : 1); ++limit) {
            Load& load = next_loads_[key_of(port, limit, priority)];
            load.all += offer.rate * demands[limit];
            load.unbounded += is_bounded ? 0 : offer.rate * demands[limit];
            thinning = is_bounded ? std::max(thinning, at(port, limit, priority).all) : 1;
        }
        return PortView{port}.usual_success(offer.bytes) / thinning;
    }

    const std::vector<const Senders*>& sources_;
    std::vector<std::vector<double>> rates_; // for each source, at each place of its flow
    std::map<Key, Load> loads_, next_loads_;
};

} // namespace

std::optional<Overload> find_overload(const NetworkParts& parts) {
    const Loads loads{parts};
    for (const Senders* const source : parts.sources) {
        for (const Hop& hop : source->flow().ports()) {
            for (std::size_t limit = 0; limit < Demands{}.size(); ++limit) {
                // Schedules are often made to fit periodic traffic exactly, so only the link may not be just full.
                const double load = loads.at(*hop.port, limit, source->flow().options().priority).unbounded;
                if (load > (limit == 0 ? 1 - 1e-9 : 1 + 1e-9)) {
                    return Overload{hop.port->name(), load, false};
                }
            }
        }
    }
    return loads.overload_of_frames();
}

std::string busiest_links_text(const NetworkParts& parts) {
    constexpr std::size_t most_shown = 5;
    const Loads loads{parts};
    std::map<std::string_view, double> by_name;
    for (const Senders* const source : parts.sources) {
        for (const Hop& hop : source->flow().ports()) {
            by_name[hop.port->name()] = loads.at(*hop.port, 0, 0).all;
        }
    }
    std::vector<std::pair<std::string_view, double>> links{by_name.begin(), by_name.end()};
    std::ranges::stable_sort(links, std::greater{}, [](const auto& link) { return link.second; });
    links.resize(std::min(links.size(), most_shown));
    std::string text = "The busiest links, by the load that their sources offer:\n";
    for (const auto& [name, load] : links) {
        text.append("  ").append(name).append("  ").append(number_text(100 * load, 3)).append("%\n");
    }
    return text;
}

} // namespace ramify::detail
