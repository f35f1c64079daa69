#include "models/network/source_law.hpp"

#include <ramify/network/node.hpp>

#include <algorithm>
#include <map>

namespace ramify::net {

std::optional<Source::Overload> Source::find_overload(const std::vector<const Source*>& sources) {
    // A full node passes on only what it can send, which lightens those after it. Each sweep carries that a hop
    // further.
    std::map<const Node*, double> loads;
    std::vector<std::vector<double>> returning(sources.size()); // by loops, in the last sweep
    for (int sweep = 0, settled = 0; sweep < 1000 && settled < 2; ++sweep) {
        std::map<const Node*, double> next_loads;
        for (std::size_t index = 0; index < sources.size(); ++index) {
            const Law& law = sources[index]->law_;
            const Vector<detail::Hop>& hops = sources[index]->flow_.hops_;
            std::vector<double> rates = std::exchange(returning[index], std::vector<double>(hops.size()));
            rates.resize(hops.size());
            rates[0] = law.packet_rate * law.options.count;
            for (std::size_t step = 0; step < hops.size(); ++step) {
                const detail::Stop& stop = *hops[step].stop;
                if (stop.node != nullptr) {
                    next_loads[stop.node] += rates[step] * stop.node->mean_service(law.options.bytes.mean());
                }
                const double thinning =
                    stop.node != nullptr && stop.node->is_bounded() ? std::max(1.0, loads[stop.node]) : 1;
                for (std::size_t branch = 0; branch < stop.next.size(); ++branch) {
                    (stop.next[branch] > step ? rates : returning[index])[stop.next[branch]] +=
                        rates[step] * stop.chances[branch] / thinning;
                }
            }
        }
        const bool same = std::ranges::all_of(
            next_loads, [&](const auto& entry) { return !(std::abs(entry.second - loads[entry.first]) > 1e-12); });
        settled = same ? settled + 1 : 0;
        loads = std::move(next_loads);
    }
    for (const Source* const source : sources) {
        for (const detail::Hop& hop : std::span{source->flow_.hops_}.subspan(1)) {
            if (!hop.node->is_bounded() && loads[hop.node] > 1 - 1e-9) {
                return Overload{hop.node, loads[hop.node]};
            }
        }
    }
    return std::nullopt;
}

} // namespace ramify::net
