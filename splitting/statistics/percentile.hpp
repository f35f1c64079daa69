#pragma once

// Reads a percentile and its interval off an estimated tail.

#include "splitting/statistics/interval.hpp"

#include <span>

namespace ramify::detail {

/// The chance that a quantity is above a value.
struct TailEstimate {
    double above = 0;
    RatioStatistics chance;
    bool is_coarse = false; // the values since the point before may lie anywhere up to this one
};

struct Percentile : Answer {
    bool is_limited_by_grid = false; // the interval is a cell or two, so more replications would not narrow it
};

/// The least value that is exceeded with a chance of `tail_probability` at most. The points of `tail` rise.
///
/// The interval reaches from the last point that is surely exceeded more often to the first that surely is not. So it
/// assumes nothing about the tail between the points, and holds for one with steps too.
Percentile percentile_of(std::span<const TailEstimate> tail, double tail_probability, double quantile);

} // namespace ramify::detail
