#include "splitting/statistics/ratio.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ramify::detail {
namespace {

using Wide = long double;

template <class Real>
Wide sum_of_squared_residuals(const NumeratorSums<Real>& top, const DenominatorSums& bottom, Wide r) {
    return std::max(Wide{0}, top.xx - r * (2 * top.xy - r * bottom.yy));
}

/// True if deviations whose squares add up to `squares` are so small beside the numerators that rounding would decide
/// their higher powers. Above this limit, rounding moves the variance of the variance by under 0.004.
template <class Real>
bool is_lost_in_rounding(Wide squares, const NumeratorSums<Real>& top) {
    return squares <= 64 * std::sqrt(std::numeric_limits<Real>::epsilon()) * top.xx;
}

} // namespace

template <class Real>
RatioStatistics ratio_statistics(const NumeratorSums<Real>& top, const DenominatorSums& bottom) {
    const auto n = static_cast<Wide>(bottom.count);
    const Wide r = top.x / Wide{bottom.y};
    const Wide second = sum_of_squared_residuals(top, bottom, r);
    RatioStatistics result{.ratio = static_cast<double>(r), .count = bottom.count, .nonzero = top.nonzero};
    const bool squares_underflow = top.nonzero != 0 && !std::isnormal(top.xx);
    result.standard_error = n < 2 || squares_underflow
                                ? HUGE_VAL
                                : static_cast<double>(std::sqrt(second * n / (n - 1)) / std::abs(bottom.y));
    if (!squares_underflow && is_lost_in_rounding(second, top)) {
        return result;
    }
    if (!std::isnormal(top.xxxx)) {
        result.variance_of_variance = 1; // The fourth powers are out of range, and this is the most that it can be.
        return result;
    }
    const Wide third = top.xxx - r * (3 * top.xxy - r * (3 * top.xyy - r * bottom.yyy));
    const Wide fourth = top.xxxx - r * (4 * top.xxxy - r * (6 * top.xxyy - r * (4 * top.xyyy - r * bottom.yyyy)));
    result.skewness = static_cast<double>((bottom.y > 0 ? third : -third) / (second * std::sqrt(second)));
    result.variance_of_variance = static_cast<double>(std::max(Wide{0}, fourth) / (second * second));
    return result;
}

template <class Real>
void estimate_missing_products(NumeratorSums<Real>& top, const DenominatorSums& bottom) {
    if (!std::isnormal(top.xxxx)) {
        return;
    }
    const auto n = static_cast<Wide>(bottom.count);
    const Wide mean = top.x / n;
    const Wide second = std::max(Wide{0}, top.xx - mean * top.x);
    const Wide residual = sum_of_squared_residuals(top, bottom, bottom.y != 0 ? top.x / Wide{bottom.y} : 0);
    const Wide shared = std::min(residual, second);
    Wide third = 0;
    Wide fourth = shared * shared / n; // the least that it can be
    if (!is_lost_in_rounding(second, top)) {
        const Wide scale = shared / second;
        third = scale * std::sqrt(scale) * (top.xxx - mean * (3 * top.xx - 2 * mean * top.x));
        fourth = scale * scale * (top.xxxx - mean * (4 * top.xxx - mean * (6 * top.xx - 3 * mean * top.x)));
    }
    top.xxx = static_cast<Real>(third);
    top.xxxx = static_cast<Real>(fourth + (residual - shared) * (residual - shared));
}

template RatioStatistics ratio_statistics(const NumeratorSums<double>&, const DenominatorSums&);
template RatioStatistics ratio_statistics(const NumeratorSums<long double>&, const DenominatorSums&);
template void estimate_missing_products(NumeratorSums<double>&, const DenominatorSums&);
template void estimate_missing_products(NumeratorSums<long double>&, const DenominatorSums&);

} // namespace ramify::detail
