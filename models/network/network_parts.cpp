#include "models/network/network_parts.hpp"

#include "kernel/simulation/engine.hpp"
#include "models/network/loads.hpp"

namespace ramify::detail {

NetworkParts& NetworkParts::of_this_model() {
    return core().engine->while_building<NetworkParts>();
}

void NetworkParts::add(const FlowState& flow) {
    const KernelHeap unwatched;
    of_this_model().flows.push_back(&flow);
}

void NetworkParts::add(const Senders& source) {
    const KernelHeap unwatched;
    if (of_this_model().sources.empty()) {
        core().engine->after_constructor([] {
            const KernelHeap still_unwatched;
            core().engine->declaring("a Source").understood.emplace_back([parts = of_this_model()] {
                return busiest_links_text(parts);
            });
        });
    }
    of_this_model().sources.push_back(&source);
}

} // namespace ramify::detail
