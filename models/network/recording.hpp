#pragma once

// A trace that has been checked and sorted, and that goes on from its end to its beginning.

#include <ramify/network/trace.hpp>
#include <ramify/network/variable.hpp>

namespace ramify::detail {

struct Recording {
    /// Throws InputError.
    explicit Recording(net::Trace trace);

    /// `place` may go around the trace again, and the time goes on with it.
    [[nodiscard]] net::TracePacket packet(std::size_t place) const {
        const std::size_t laps = place / packets.size();
        const net::TracePacket& once = packets[place % packets.size()];
        return {once.time + static_cast<double>(laps) * duration, once.bytes};
    }

    /// Of the first packet from a time on, which may lie in the second lap.
    [[nodiscard]] std::size_t place_at(Time time) const;

    [[nodiscard]] double packet_rate() const { return static_cast<double>(packets.size()) / duration; }

    net::Trace packets; // with times from 0
    Time duration = 0;  // with a mean gap after the last packet
    net::Variable sizes;
};

/// A duration of blocks that keeps the correlation of the recording's bytes, to two digits.
Time fitting_block(const Recording& recording);

} // namespace ramify::detail
