#include "models/network/ties.hpp"

#include "kernel/simulation/engine.hpp"
#include "models/network/flow_state.hpp"
#include "models/network/port.hpp"

namespace ramify::detail {

Ties& Ties::of_this_model(Owned<Ties>& owner) {
    const KernelHeap unwatched;
    Ties*& shared = core().engine->while_building<Ties*>();
    if (shared == nullptr) {
        owner = make_owned<Ties>();
        shared = owner.get();
    }
    return *shared;
}

void Ties::admit_later(const net::Packet& packet) {
    const auto rank = [](const net::Packet& one) {
        return std::tuple{one.priority, one.hop->flow->name(), one.sequence};
    };
    arrivals_.insert(std::ranges::upper_bound(arrivals_, rank(packet), {}, rank), packet);
    begin();
}

void Ties::wake_later(ProcessRef server) {
    servers_.push_back(server);
    begin();
}

void Ties::begin() {
    if (!std::exchange(is_settling_, true)) {
        spawn(settle(), {.priority = choosing_priority - 1});
    }
}

Process Ties::settle() {
    for (const Time limit = now() + rounding_at(now()); is_tied() && core().state.calendar.next_time() <= limit;) {
        co_await hold_until(core().state.calendar.next_time());
    }
    is_settling_ = false;
    // A flow that learns of a drop may send again at once, so these lists can begin anew meanwhile.
    const Vector<ProcessRef> servers = std::exchange(servers_, {});
    for (net::Packet& packet : std::exchange(arrivals_, {})) {
        packet.hop->port->admit(packet);
    }
    std::ranges::for_each(servers, &ProcessRef::activate);
}

} // namespace ramify::detail
