#pragma once

// Settles what falls into one instant, so that neither the order of a network's parts nor rounding decides it.
//
// First the sendings that end free their places. Then the packets that arrive are admitted, by priority and then by the
// names of their flows. Then the links choose. An event that has its instant to itself needs none of this.

#include "models/network/parts.hpp"

#include <limits>

namespace ramify::detail {

/// The priority of a server that is woken to choose. It comes after all else, and so is no tie for anything.
inline constexpr int choosing_priority = std::numeric_limits<std::int16_t>::max();

/// True if another event is due now, but for rounding.
inline bool is_tied() {
    const State& state = core().state;
    const Calendar& calendar = state.calendar;
    return calendar.next_time() <= state.now + rounding_at(state.now) && calendar.next().order < last_rank;
}

/// The nodes of a model share one, since they may share buffers.
class Ties {
public:
    /// The first to ask becomes its `owner`.
    static Ties& of_this_model(Owned<Ties>& owner);

    void admit_later(const net::Packet& packet);

    /// The server must then wait passively.
    void wake_later(ProcessRef server);

private:
    void begin();
    Process settle();

    Vector<net::Packet> arrivals_;
    Vector<ProcessRef> servers_;
    bool is_settling_ = false;
};

} // namespace ramify::detail
