#include "splitting/methods/level_method.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace ramify::detail {

void LevelMethod::read_thresholds(const Parameters& from) {
    if (const auto thresholds = given_thresholds(from)) {
        levels_.thresholds = *thresholds;
        traits_.is_tied_to_importance = has_thresholds_ = true;
    }
}

void LevelMethod::read_hysteresis(const Parameters& from) {
    const auto hysteresis = from.optional<Numbers>("hysteresis", {.above = 0});
    if (!hysteresis) {
        return;
    }
    require_length(from, "hysteresis", hysteresis->size(), levels_.thresholds.size(),
                   "one for each of the thresholds given");
    if (!std::ranges::is_sorted(*hysteresis) ||
        !std::ranges::equal(*hysteresis, levels_.thresholds, std::less_equal{})) {
        from.reject("hysteresis", "each value must be at most its threshold, and at least the value before");
    }
    levels_.hysteresis = *hysteresis;
}

void LevelMethod::give_factors(Numbers factors) {
    levels_.factors = std::move(factors);
    has_factors_ = true;
    given_.paths.levels() = levels_;
}

void LevelMethod::write_settings(const Plan& plan, Value& method) const {
    const Levels& levels = plan.paths.levels();
    method["thresholds"] = levels.thresholds;
    if (!levels.hysteresis.empty()) {
        method["hysteresis"] = levels.hysteresis;
    }
}

template <class Number>
void SplitCountMethod::read_splits(const Parameters& from, std::string_view key) {
    if (from.kind_of(key) == Value::Kind::list) {
        const auto list = from.required<std::vector<Number>>(key, {.min = 1});
        splits_.assign(list.begin(), list.end());
        if (has_thresholds_) {
            require_length(from, key, list.size(), levels_.thresholds.size(), "one for each threshold");
        } else {
            level_count_ = list.size();
        }
    } else if (const auto each = from.optional<Number>(key, {.above = 1})) {
        splits_ = {static_cast<double>(*each)};
    }
    if (has_thresholds_ && !splits_.empty()) {
        give_factors(factors_from(splits_, levels_.thresholds.size()));
    }
    if (factors_from(splits_, splits_.size()).back() > largest_factor || levels_.factors.back() > largest_factor) {
        from.reject(key, "multiply to more than 1e250");
    }
}

template void SplitCountMethod::read_splits<std::int64_t>(const Parameters&, std::string_view);
template void SplitCountMethod::read_splits<double>(const Parameters&, std::string_view);

Numbers SplitCountMethod::splits(const Plan& plan, bool whole) {
    const Numbers& factors = plan.paths.levels().factors;
    Numbers counts;
    for (std::size_t level = 1; level < factors.size(); ++level) {
        const double ratio = factors[level] / factors[level - 1];
        counts.push_back(whole || std::abs(ratio - std::round(ratio)) < 1e-12 * ratio ? std::round(ratio) : ratio);
    }
    return counts;
}

std::optional<Levels> SplitCountMethod::completed(const Levels& ideal, bool whole) const {
    if (has_thresholds_) {
        return with_best_splits(levels_, ideal, whole);
    }
    if (splits_.empty()) {
        return std::nullopt;
    }
    return level_count_ == 0 ? in_steps_of(ideal, splits_.front())
                             : at_factors(ideal, factors_from(splits_, level_count_));
}

void SplitCountMethod::take_placed(Calibrator& calibrator, Levels levels) const {
    PathPlan& paths = calibrator.plan.paths = calibrator.pilot_paths();
    paths.rule = ByLevels{std::move(levels)};
    // With thresholds of the user's choosing, the work can be very unlike the exploration's.
    if (has_thresholds_ || level_count_ != 0) {
        calibrator.findings.rating = rate(paths, calibrator.pilot.run_round(paths, first_round_work));
        calibrator.pilot.decide("size the window");
    }
}

} // namespace ramify::detail
