#pragma once

// Sums of the scores of replications, and the statistics of their ratio.

#include "splitting/statistics/leaps.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// Sums over replications of a numerator x, with its denominator y. Replications where x is 0 need not be added.
template <class Real>
struct NumeratorSums {
    Real x = 0, xx = 0, xxx = 0, xxxx = 0, xy = 0;
    std::uint64_t nonzero = 0;

    void add(Real numerator, Real denominator) {
        const Real square = numerator * numerator;
        x += numerator;
        xx += square;
        xxx += square * numerator;
        xxxx += square * square;
        xy += numerator * denominator;
        nonzero += numerator != 0 ? 1 : 0;
    }

    NumeratorSums& operator+=(const NumeratorSums& other) {
        x += other.x;
        xx += other.xx;
        xxx += other.xxx;
        xxxx += other.xxxx;
        xy += other.xy;
        nonzero += other.nonzero;
        return *this;
    }

    void fields(auto& io) { io("x", x)("xx", xx)("xxx", xxx)("xxxx", xxxx)("xy", xy)("nonzero", nonzero); }
};

struct DenominatorSums {
    std::uint64_t count = 0;
    double y = 0, yy = 0;

    void add(double denominator) {
        ++count;
        y += denominator;
        yy += denominator * denominator;
    }

    DenominatorSums& operator+=(const DenominatorSums& other) {
        count += other.count;
        y += other.y;
        yy += other.yy;
        return *this;
    }

    void fields(auto& io) { io("count", count)("y", y)("yy", yy); }
};

/// The ratio of the sums, and what the replications say about its error.
struct RatioStatistics {
    double ratio = 0;
    double standard_error = 0;
    double skewness = 0;             // of the mean of the numerators
    double variance_of_variance = 0; // relative: the sum of d^4 over the square of the sum of d^2
    std::uint64_t count = 0;
    std::uint64_t nonzero = 0;

    void fields(auto& io) {
        io("ratio", ratio)("standard_error", standard_error)("skewness", skewness)(
            "variance_of_variance", variance_of_variance)("count", count)("nonzero", nonzero);
    }
};

/// Needs a denominator that is not 0. The standard error is infinite with fewer than two replications.
template <class Real>
RatioStatistics ratio_statistics(const NumeratorSums<Real>& top, const DenominatorSums& bottom) {
    using Wide = long double;
    const auto n = static_cast<Wide>(bottom.count);
    const Wide ratio = top.x / Wide{bottom.y};
    RatioStatistics result{.ratio = static_cast<double>(ratio), .count = bottom.count, .nonzero = top.nonzero};
    // The delta method: the ratio varies as the mean of x - ratio * y does, divided by the mean of y.
    const Wide residual = std::max(Wide{0}, top.xx - 2 * ratio * top.xy + ratio * ratio * bottom.yy);
    result.standard_error =
        n < 2 ? HUGE_VAL : static_cast<double>(std::sqrt(residual * n / (n - 1)) / std::abs(bottom.y));

    const Wide mean = top.x / n;
    const Wide second = top.xx - mean * top.x;
    // Rounding decides the higher moments of scores that hardly vary, and such scores have no tail to fear.
    if (second > Wide{1e-6} * top.xx) {
        const Wide third = top.xxx - 3 * mean * top.xx + 2 * mean * mean * top.x;
        const Wide fourth = top.xxxx - 4 * mean * top.xxx + 6 * mean * mean * top.xx - 3 * mean * mean * mean * top.x;
        result.skewness = static_cast<double>(third / (second * std::sqrt(second)));
        result.variance_of_variance = top.xxxx > 0 ? static_cast<double>(fourth / (second * second)) : 1;
    }
    return result;
}

/// The aimed measure over some replications. The fourth power of a score of 1e-100 needs a long double.
class Scores {
public:
    void add(double score, double exposure) {
        bottom_.add(exposure);
        if (score != 0) {
            top_.add(score, exposure);
            keep_if_large(std::abs(score));
        }
    }

    void add(const Leaps& leaps) { leaps_ += leaps; }

    Scores& operator+=(const Scores& other);

    [[nodiscard]] std::uint64_t count() const { return bottom_.count; }
    [[nodiscard]] std::uint64_t nonzero() const { return top_.nonzero; }
    [[nodiscard]] double sum() const { return static_cast<double>(top_.x); }
    [[nodiscard]] double exposure() const { return bottom_.y; }

    /// The standard error takes in the allowance for leaps as one more, independent error.
    [[nodiscard]] RatioStatistics statistics() const;

    /// The share of the estimate that is due from leaps too rare to measure.
    [[nodiscard]] double leap_allowance() const;

    /// How many times larger that allowance makes the standard error.
    [[nodiscard]] double leap_widening() const;

    /// True if that allowance is more than the tail of the scores suggests is missing.
    [[nodiscard]] bool allows_for_tail() const;

    /// True if that allowance is a part of the error that matters.
    [[nodiscard]] bool has_rare_leaps() const { return leap_widening() > 1.03; }

    /// Hill's estimate over the largest sqrt(k) of the k scores that are not 0. From 0.5 up, the variance is infinite.
    [[nodiscard]] double tail_index() const;

    /// The number of equal scores that would vary as much.
    [[nodiscard]] double effective_size() const {
        return top_.xx > 0 ? static_cast<double>(top_.x * top_.x / top_.xx) : 0;
    }

    /// The variance of the estimate over its square; infinite without a score.
    [[nodiscard]] double relative_variance() const;

    void fields(auto& io) { io("top", top_)("bottom", bottom_)("largest", largest_)("leaps", leaps_); }

private:
    void keep_if_large(double size);

    NumeratorSums<long double> top_;
    DenominatorSums bottom_;
    std::vector<double> largest_; // a heap, with the least on top
    Leaps leaps_;
};

} // namespace ramify::detail
