#pragma once

// A trace, cut into blocks of equal duration for a source to draw from: the block bootstrap of Carlstein.

#include <ramify/network/trace.hpp>
#include <ramify/network/variable.hpp>

namespace ramify::detail {

struct TraceBlocks {
    /// The blocks are stretched or shrunk a little, so that a whole number of them covers the trace.
    TraceBlocks(net::Trace trace, Time wanted_duration);

    struct Block {
        std::size_t first, end; // in `packets`
        double bytes;
        double burst; // the greatest backlog that it builds at the trace's mean rate
    };

    net::Trace packets;        // with their times in their blocks
    std::vector<Block> blocks; // by rising burst, so that the bursty ones are in the tail of a draw, which is forced
    Time duration = 0;
    double packet_rate = 0;
    net::Variable sizes;
};

} // namespace ramify::detail
