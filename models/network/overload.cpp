// Finds a node whose queue would grow without end, from the mean rates of the sources.

#include "models/network/port.hpp"
#include "models/network/source_law.hpp"

#include <algorithm>
#include <map>

namespace ramify::net {
namespace {

/// How busy one limit of a node is: its link, or another of `Port::Demands`.
struct Load {
    double all = 0;
    double unbounded = 0; // from the classes that are never dropped
};

using Loads = std::map<std::pair<const Node*, std::size_t>, Load>;

/// The classes share the first limits, and have the others to themselves.
Loads::key_type key_of(const Node* node, std::size_t limit, int priority) {
    return {node, limit < detail::Port::shared_limits ? limit : limit + 2 * static_cast<std::size_t>(priority)};
}

/// What a flow's first node gets from a source.
struct Offer {
    double rate, bytes;
};

Offer offer_of(double sendings, double bytes, const FlowOptions& flow) {
    const double packets = flow.packet_bytes > 0 ? std::max(1.0, bytes / flow.packet_bytes) : 1;
    Offer offer{sendings * packets, bytes / packets};
    if (flow.policer) {
        offer.rate = std::min(offer.rate, flow.policer->rate / (flow.policer->unit == Unit::bytes ? offer.bytes : 1));
    }
    return offer;
}

} // namespace

std::optional<Source::Overload> Source::find_overload(const std::vector<const Source*>& sources) {
    Loads loads;
    Loads next_loads;
    // Gives the share of the packets that the node passes on. A full one passes on only what it can send.
    const auto add_load = [&](const Node& node, int priority, const Offer& offer) {
        const auto demands = node.port_ ? node.port_->demands(priority, offer.bytes)
                                        : detail::Port::Demands{node.mean_service(offer.bytes)};
        const bool is_bounded = node.is_bounded(priority);
        double thinning = 1;
        for (std::size_t limit = 0; limit < (node.port_ ? demands.size() : 1); ++limit) {
            Load& load = next_loads[key_of(&node, limit, priority)];
            load.all += offer.rate * demands[limit];
            load.unbounded += is_bounded ? 0 : offer.rate * demands[limit];
            thinning = is_bounded ? std::max(thinning, loads[key_of(&node, limit, priority)].all) : 1;
        }
        return (node.port_ ? node.port_->link().usual_success(offer.bytes) : 1) / thinning;
    };
    // A full node lightens those after it. Each sweep carries that a hop further.
    std::vector<std::vector<double>> returning(sources.size()); // by loops, in the last sweep
    for (int sweep = 0, settled = 0; sweep < 1000 && settled < 2; ++sweep) {
        for (std::size_t index = 0; index < sources.size(); ++index) {
            const Law& law = sources[index]->law_;
            const Flow& flow = sources[index]->flow_;
            const Offer offer = offer_of(law.packet_rate * law.options.count, law.options.bytes.mean(), flow.options_);
            std::vector<double> rates = std::exchange(returning[index], std::vector<double>(flow.hops_.size()));
            rates.resize(flow.hops_.size());
            rates[0] = offer.rate;
            for (std::size_t step = 0; step < rates.size(); ++step) {
                const detail::Stop& stop = *flow.hops_[step].stop;
                const double passed =
                    stop.node != nullptr ? add_load(*stop.node, flow.options_.priority, {rates[step], offer.bytes}) : 1;
                for (std::size_t branch = 0; branch < stop.next.size(); ++branch) {
                    (stop.next[branch] > step ? rates : returning[index])[stop.next[branch]] +=
                        rates[step] * stop.chances[branch] * passed;
                }
            }
        }
        const bool same = std::ranges::all_of(next_loads, [&](const auto& entry) {
            return !(std::abs(entry.second.all - loads[entry.first].all) > 1e-12);
        });
        settled = same ? settled + 1 : 0;
        loads = std::exchange(next_loads, {});
    }
    for (const Source* const source : sources) {
        for (const detail::Hop& hop : std::span{source->flow_.hops_}.subspan(1)) {
            for (std::size_t limit = 0; limit < detail::Port::Demands{}.size(); ++limit) {
                const auto found = loads.find(key_of(hop.node, limit, source->flow_.options_.priority));
                // Schedules are often made to fit periodic traffic exactly, so only the link may not be just full.
                if (found != loads.end() && found->second.unbounded > (limit == 0 ? 1 - 1e-9 : 1 + 1e-9)) {
                    return Overload{hop.node, found->second.unbounded};
                }
            }
        }
    }
    return std::nullopt;
}

} // namespace ramify::net
