#pragma once

// Sums over replications of a numerator x and a denominator y, and the statistics of the ratio r of their totals.
//
// By the delta method, r varies as the mean of the residuals x - r y does. Since r is known only at the end, the sums
// are of all the products of x and y up to the fourth degree, from which those of the residuals' powers follow.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <tuple>

namespace ramify::detail {

/// The sums of the products that have x in them. Replications where x is 0 need not be added.
template <class Real>
struct NumeratorSums {
    Real x = 0;
    Real xx = 0, xy = 0;
    Real xxx = 0, xxy = 0, xyy = 0;
    Real xxxx = 0, xxxy = 0, xxyy = 0, xyyy = 0;
    std::uint64_t nonzero = 0;

    void add(Real numerator, Real denominator) {
        const Real square = numerator * numerator;
        const Real product = numerator * denominator;
        x += numerator;
        xx += square;
        xy += product;
        xxx += square * numerator;
        xxy += square * denominator;
        xyy += product * denominator;
        xxxx += square * square;
        xxxy += square * product;
        xxyy += product * product;
        xyyy += product * denominator * denominator;
        nonzero += numerator != 0 ? 1 : 0;
    }

    NumeratorSums& operator+=(const NumeratorSums& other) {
        x += other.x;
        xx += other.xx;
        xy += other.xy;
        xxx += other.xxx;
        xxy += other.xxy;
        xyy += other.xyy;
        xxxx += other.xxxx;
        xxxy += other.xxxy;
        xxyy += other.xxyy;
        xyyy += other.xyyy;
        nonzero += other.nonzero;
        return *this;
    }

    /// They are saved as a row, since a tail has hundreds of them.
    friend auto items_of(auto /*form*/, NumeratorSums& sums) {
        return std::tie(sums.x, sums.xx, sums.xy, sums.xxx, sums.xxy, sums.xyy, sums.xxxx, sums.xxxy, sums.xxyy,
                        sums.xyyy, sums.nonzero);
    }
};

/// A denominator can count something rare too, and the fourth power of 1e-100 needs a long double.
struct DenominatorSums {
    std::uint64_t count = 0;
    double y = 0;
    long double yy = 0, yyy = 0, yyyy = 0;

    void add(double denominator) {
        const long double square = static_cast<long double>(denominator) * denominator;
        ++count;
        y += denominator;
        yy += square;
        yyy += square * denominator;
        yyyy += square * square;
    }

    DenominatorSums& operator+=(const DenominatorSums& other) {
        count += other.count;
        y += other.y;
        yy += other.yy;
        yyy += other.yyy;
        yyyy += other.yyyy;
        return *this;
    }

    void fields(auto& io) { io("count", count)("y", y)("yy", yy)("yyy", yyy)("yyyy", yyyy); }
};

template <class Real>
long double sum_of_squared_residuals(const NumeratorSums<Real>& top, const DenominatorSums& bottom, long double r) {
    return std::max(0.0L, top.xx - r * (2 * top.xy - r * bottom.yy));
}

/// True if deviations whose squares add up to `squares` are so small beside the numerators that rounding would decide
/// their higher powers. Above this limit, rounding moves the variance of the variance by under 0.004.
template <class Real>
bool is_lost_in_rounding(long double squares, const NumeratorSums<Real>& top) {
    return squares <= 64 * std::sqrt(std::numeric_limits<Real>::epsilon()) * top.xx;
}

/// The ratio of the sums, and what the residuals d say about its error.
struct RatioStatistics {
    double ratio = 0;
    double standard_error = 0;
    double skewness = 0;             // of the ratio: the sum of d^3 over that of d^2 to the power 1.5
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
RatioStatistics ratio_statistics(const NumeratorSums<Real>& top, const DenominatorSums& bottom);

} // namespace ramify::detail
