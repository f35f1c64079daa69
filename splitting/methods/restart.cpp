// The method `restart`: a whole number of retrials at each threshold, after Villén-Altamirano.

#include "splitting/methods/level_method.hpp"
#include "splitting/methods/make_method.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr int most_levels = 10'000;

/// As many thresholds as whole retrial counts allow. Each count makes up for the rounding of those before it.
Levels densest_whole(const Levels& ideal) {
    Levels levels;
    for (std::size_t level = 0; level < ideal.thresholds.size(); ++level) {
        if (const double retrials = ideal.factors[level + 1] / levels.factors.back(); retrials >= 2) {
            levels.thresholds.push_back(ideal.thresholds[level]);
            levels.factors.push_back(levels.factors.back() * std::round(retrials));
        }
    }
    return levels;
}

} // namespace

class RestartMethod final : public SplitCountMethod {
public:
    using SplitCountMethod::SplitCountMethod;

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        read_thresholds(from);
        read_hysteresis(from);
        read_splits<std::int64_t>(from, "retrials");
        if (const auto count = from.optional<int>("levels", {.min = 1, .max = most_levels})) {
            if (has_thresholds_ || (level_count_ != 0 && std::cmp_not_equal(level_count_, *count))) {
                from.reject("levels",
                            "is how many thresholds to calibrate; leave it out beside a list that fixes their number");
            }
            level_count_ = static_cast<std::size_t>(*count);
        }
        prolong_ = static_cast<std::size_t>(from.optional<int>("prolong", {.min = 0, .max = most_levels}).value_or(0));
        if (prolong_ != 0 && !levels_.hysteresis.empty()) {
            from.reject("prolong", "sets the hysteresis, so give only one of the two");
        }
    }

    void write_settings(const Plan& plan, Value& method) const override {
        LevelMethod::write_settings(plan, method);
        method["retrials"] = splits(plan, true);
    }

    void choose(Calibrator& calibrator) const override {
        if (is_given()) {
            return calibrator.take_given_rule({.rule = ByLevels{prolonged(levels_)}});
        }
        const Exploration exploration = calibrator.explore(Exploration::Factors::by_tail);
        take_placed(calibrator, prolonged(placed(exploration.profile().by_tail())));
    }

private:
    [[nodiscard]] Levels placed(const Levels& ideal) const {
        if (const std::optional<Levels> levels = completed(ideal, true)) {
            return *levels;
        }
        if (level_count_ == 0) {
            return densest_whole(ideal);
        }
        const double ratio = std::pow(ideal.factors.back(), 1 / static_cast<double>(level_count_ + 1));
        return with_best_splits(at_factors(ideal, factors_from({ratio}, level_count_)), ideal, true);
    }

    /// Lets the retrials of each level live until they fall `prolong_` thresholds below their own, or below the first.
    [[nodiscard]] Levels prolonged(Levels levels) const {
        for (std::size_t level = 0; prolong_ > 0 && level < levels.thresholds.size(); ++level) {
            levels.hysteresis.push_back(levels.thresholds[level - std::min(level, prolong_)]);
        }
        return levels;
    }

    std::size_t prolong_ = 0;
};

template std::unique_ptr<Method> make_method<RestartMethod>(const CommonSettings&);

} // namespace ramify::detail
