#include "runner/formats/missing_products.hpp"

#include "runner/formats/each_part.hpp"
#include "runner/io/documents.hpp"
#include "splitting/saving/fields.hpp"
#include "splitting/statistics/ratio.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// Replaces `xxx` and `xxxx` by estimates of the sums of the residuals' cubes and fourth powers, which then pass
/// through `ratio_statistics` as they are, whatever is added.
template <class Real>
void replace_higher_powers(Value& sums, const DenominatorSums& bottom) {
    using Wide = long double;
    auto top = restored<NumeratorSums<Real>>(sums);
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
    sums = saved(top);
}

/// Scores that are never negative obey the Cauchy-Schwarz inequality below. Those of both signs break it whenever their
/// mean is small beside their spread, which is when it matters. Equal scores meet it only up to rounding.
bool shows_negative(const NumeratorSums<long double>& top, const DenominatorSums& bottom) {
    constexpr long double rounding = 1e-6;
    return top.x < 0 || bottom.y < 0 || top.x * top.xxx < (1 - rounding) * top.xx * top.xx;
}

} // namespace

void estimate_missing_products(Value& scores) {
    const auto top = restored<NumeratorSums<long double>>(at(scores, "top"));
    const auto bottom = restored<DenominatorSums>(at(scores, "bottom"));
    if (at(scores, "has_products") == true || bottom.count == 0) {
        return;
    }
    scores["has_negative"] = shows_negative(top, bottom);
    replace_higher_powers<long double>(scores["top"], bottom);
    for (const char* const path : {"tail.points.*", "tail.below"}) {
        each_part(scores, path, [&](Value& point) { replace_higher_powers<double>(point, bottom); });
    }
    // The sizes of the largest scores stand in for the extremes, each with the mean denominator.
    Value pairs = Value::list();
    for (const Value& size : at(scores, "largest").items()) {
        pairs.push_back(Value::object({{"x", std::copysign(size.number(), static_cast<double>(top.x))},
                                       {"y", bottom.y / static_cast<double>(bottom.count)}}));
    }
    scores["extremes"] = Value::object({{"pairs", pairs}, {"hits", pairs.items().empty() ? 0 : top.nonzero}});
}

} // namespace ramify::detail
