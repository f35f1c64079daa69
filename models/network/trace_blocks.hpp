#pragma once

// A recording, prepared for the circular block bootstrap of Politis and Romano: a block may start at any time in it.

#include "models/network/recording.hpp"

#include <memory>

namespace ramify::detail {

struct TraceBlocks {
    TraceBlocks(std::shared_ptr<const Recording> recorded, Time block_duration);

    /// The packets of the block that starts at a time in the recording.
    struct Block {
        std::size_t first, end; // for `Recording::packet`
    };
    [[nodiscard]] Block block_at(Time start) const {
        return {recording->place_at(start), recording->place_at(start + duration)};
    }

    std::shared_ptr<const Recording> recording;
    Time duration;

    /// The recording in steps of this length. They are sorted by the burst that follows them, so that the bursty blocks
    /// are in the tail of a draw, which is forced.
    Time step = 0;
    std::vector<Time> steps;
};

/// Says in the model's results which block the flow or the file with this `name` was given.
void note_chosen_block(Time block, std::string_view name);

} // namespace ramify::detail
