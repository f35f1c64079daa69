#include "splitting/methods/placement.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ramify::detail {
namespace {

constexpr double e_squared = std::numbers::e * std::numbers::e;

/// The threshold of `ideal` whose factor is nearest to `factor`, on a logarithmic scale.
double threshold_near(const Levels& ideal, double factor) {
    const auto distance = [&](double candidate) { return std::abs(std::log(candidate / factor)); };
    const auto nearest = std::ranges::min_element(ideal.factors.begin() + 1, ideal.factors.end(), {}, distance);
    return ideal.thresholds[static_cast<std::size_t>(nearest - ideal.factors.begin()) - 1];
}

/// Puts each factor where the ideal one is nearest to it. Those that fall on one value make one larger split.
Levels at_factors(const Levels& ideal, const std::vector<double>& factors) {
    Levels levels;
    for (std::size_t level = 1; level < factors.size() && !ideal.thresholds.empty(); ++level) {
        const double threshold = threshold_near(ideal, factors[level]);
        if (levels.thresholds.empty() || threshold > levels.thresholds.back()) {
            levels.thresholds.push_back(threshold);
            levels.factors.push_back(factors[level]);
        } else {
            levels.factors.back() = factors[level];
        }
    }
    return levels;
}

Levels in_steps_of(const Levels& ideal, double ratio) {
    const double count = std::round(std::log(ideal.factors.back()) / std::log(ratio));
    return at_factors(ideal, factors_from({ratio}, static_cast<std::size_t>(std::min(count, 1e4))));
}

/// Villén-Altamirano's optimum for given thresholds: R = 1 / sqrt(p p'), where p is the chance of reaching a threshold
/// from the one below, and p' that of reaching the next one, or the target, from it.
void set_splits(Levels& levels, const Levels& ideal, bool whole) {
    std::vector<double> splits;
    const std::vector<double>& thresholds = levels.thresholds;
    double wanted = 1;
    double reached = 1;
    for (std::size_t level = 0; level < thresholds.size(); ++level) {
        const double below = level == 0 ? 1 : ideal.factor_at(thresholds[level - 1]);
        const double above =
            level + 1 == thresholds.size() ? ideal.factors.back() : ideal.factor_at(thresholds[level + 1]);
        wanted *= std::sqrt(above / below);
        splits.push_back(std::max(1.0, whole ? std::round(wanted / reached) : wanted / reached));
        reached *= splits.back();
    }
    levels.factors = factors_from(splits, thresholds.size());
}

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

Levels place_splits(const Settings& settings, const Levels& ideal) {
    const bool restart = settings.plan.method == Method::restart;
    const auto count = static_cast<std::size_t>(settings.level_count);
    Levels levels = settings.plan.levels;
    if (!settings.has_thresholds) {
        if (count == 0 && !settings.splits.empty()) {
            return in_steps_of(ideal, settings.splits.front());
        }
        if (count == 0 && !settings.randomised) {
            return restart ? densest_whole(ideal) : in_steps_of(ideal, 7);
        }
        const double ratio = std::pow(ideal.factors.back(), 1 / static_cast<double>(count + 1));
        if (!settings.splits.empty()) {
            return at_factors(ideal, factors_from(settings.splits, count));
        }
        levels = count == 0 ? in_steps_of(ideal, e_squared) : at_factors(ideal, factors_from({ratio}, count));
    }
    set_splits(levels, ideal, !settings.randomised);
    return levels;
}

} // namespace

Levels place_levels(const Settings& settings, const Exploration& exploration) {
    const Profile& profile = exploration.profile();
    switch (settings.plan.method) {
    case Method::dpr: {
        if (!settings.has_thresholds) {
            return exploration.levels();
        }
        Levels levels = profile.by_subset(settings.plan.levels.thresholds);
        levels.hysteresis = settings.plan.levels.hysteresis;
        return levels;
    }
    case Method::fixed_effort: return in_steps_of(profile.by_tail(), 4);
    default: return place_splits(settings, profile.by_tail());
    }
}

void prolong(Levels& levels, int depth) {
    for (std::size_t level = 0; depth > 0 && level < levels.thresholds.size(); ++level) {
        levels.hysteresis.push_back(levels.thresholds[level - std::min(level, static_cast<std::size_t>(depth))]);
    }
}

void add_slack(Levels& levels, double slack) {
    std::size_t exit = 0;
    for (std::size_t level = 0; level < levels.thresholds.size(); ++level) {
        while (levels.factors[exit + 1] * slack < levels.factors[level + 1]) {
            ++exit;
        }
        levels.hysteresis.push_back(levels.thresholds[exit]);
    }
    if (levels.hysteresis == levels.thresholds) {
        levels.hysteresis.clear();
    }
}

} // namespace ramify::detail
