#include "splitting/statistics/ratio.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

template <class Real>
RatioStatistics ratio_statistics(const NumeratorSums<Real>& top, const DenominatorSums& bottom) {
    using Wide = long double;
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

template RatioStatistics ratio_statistics(const NumeratorSums<double>&, const DenominatorSums&);
template RatioStatistics ratio_statistics(const NumeratorSums<long double>&, const DenominatorSums&);

} // namespace ramify::detail
