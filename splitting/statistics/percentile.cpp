#include "splitting/statistics/percentile.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// Within a coarse cell, the tail is taken to fall exponentially.
double crossing_of(const TailEstimate& before, const TailEstimate& after, double tail_probability) {
    if (!after.is_coarse || after.chance.nonzero == 0) {
        return after.above;
    }
    const double share =
        std::log(before.chance.ratio / tail_probability) / std::log(before.chance.ratio / after.chance.ratio);
    return std::lerp(before.above, after.above, share);
}

} // namespace

Percentile percentile_of(std::span<const TailEstimate> tail, double tail_probability, double quantile) {
    const auto crossing =
        std::ranges::find_if(tail, [&](const TailEstimate& point) { return point.chance.ratio <= tail_probability; });
    Percentile percentile;
    if (crossing == tail.begin() || crossing == tail.end() || !std::isfinite(crossing->above)) {
        return percentile;
    }
    const double value = crossing_of(crossing[-1], *crossing, tail_probability);
    percentile.estimate = value;
    percentile.failed = FailedCheck::none;
    const auto checked_interval = [&](const TailEstimate& point) {
        // Near 1 it is the values under the point that are rare, which says nothing about a percentile far from there.
        if (point.chance.ratio < std::max(0.5, 2 * tail_probability)) {
            percentile.failed = std::max(percentile.failed, failed_check_of(point.chance));
            percentile.variance_of_variance =
                std::max(percentile.variance_of_variance, point.chance.variance_of_variance);
        }
        return interval_of(point.chance, quantile, probability_bounds);
    };
    const auto low = std::find_if(std::make_reverse_iterator(crossing), tail.rend(), [&](const TailEstimate& point) {
        return checked_interval(point).low > tail_probability;
    });
    const auto high = std::find_if(crossing, tail.end(), [&](const TailEstimate& point) {
        return checked_interval(point).high <= tail_probability;
    });
    if (low == tail.rend() || high == tail.end() || high->chance.nonzero == 0) {
        percentile.failed = FailedCheck::few_hits;
        return percentile;
    }
    const double half_width = (high->above - low->above) / 2;
    percentile.interval = {value, low->above, high->above, half_width / std::abs(value), half_width};
    percentile.is_limited_by_grid = high - low.base() <= 1;
    return percentile;
}

} // namespace ramify::detail
