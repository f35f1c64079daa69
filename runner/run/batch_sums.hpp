#pragma once

// Adds up a run's batches in an order that does not depend on who ran them.

#include "splitting/batches/summary.hpp"

#include <cstdint>
#include <vector>

namespace ramify::detail {

/// The summaries of a run's numbered batches.
///
/// Rounding depends on the order of additions. Here neighbours are added in pairs, then pairs of pairs, and so on, so
/// the total has the same bits however the batches were divided among shards.
class BatchSums {
public:
    /// Batches must come in rising order; some may be left out.
    void add(std::uint64_t batch, Summary summary);

    /// Adds batches that all come after these.
    void append(const BatchSums& later);

    /// Keeps the total alone, where no batches will be added that are these ones' neighbours.
    void join_blocks();

    [[nodiscard]] Summary total() const;
    [[nodiscard]] const Cost& cost() const { return cost_; }

    /// The estimate after 1, 2, 4, ... batches.
    [[nodiscard]] const std::vector<RatioStatistics>& history() const { return history_; }

    void fields(auto& io) { io("blocks", blocks_)("cost", cost_)("history", history_); }

private:
    struct Block {
        std::uint64_t first = 0, count = 0;
        Summary summary;

        void fields(auto& io) { io("first", first)("count", count)("summary", summary); }
    };

    void add(Block block);

    std::vector<Block> blocks_;
    Cost cost_;
    std::vector<RatioStatistics> history_;
};

} // namespace ramify::detail
