#pragma once

// A trace, prepared for the circular block bootstrap of Politis and Romano: a block may start at any time in it, and
// goes on from its end to its beginning.

#include <ramify/network/trace.hpp>
#include <ramify/network/variable.hpp>

namespace ramify::detail {

struct TraceBlocks {
    TraceBlocks(net::Trace trace, Time block_duration);

    /// The packets of the block that starts at a time in the trace.
    struct Block {
        std::size_t first, end; // for `packet`
    };
    [[nodiscard]] Block block_at(Time start) const;

    /// `place` may go once more around the trace, and the time goes on with it.
    [[nodiscard]] net::TracePacket packet(std::size_t place) const {
        const std::size_t laps = place / packets.size();
        const net::TracePacket& once = packets[place % packets.size()];
        return {once.time + static_cast<double>(laps) * whole, once.bytes};
    }

    net::Trace packets; // with times from 0
    Time whole = 0, duration;
    double packet_rate = 0;
    net::Variable sizes;

    /// The trace in steps of this length. They are sorted by the burst that follows them, so that the bursty blocks are
    /// in the tail of a draw, which is forced.
    Time step = 0;
    std::vector<Time> steps;
};

} // namespace ramify::detail
