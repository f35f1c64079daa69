#include "splitting/methods/placement.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// The threshold of `ideal` whose factor is nearest to `factor`, on a logarithmic scale.
double threshold_near(const Levels& ideal, double factor) {
    const auto distance = [&](double candidate) { return std::abs(std::log(candidate / factor)); };
    const auto nearest = std::ranges::min_element(ideal.factors.begin() + 1, ideal.factors.end(), {}, distance);
    return ideal.thresholds[static_cast<std::size_t>(nearest - ideal.factors.begin()) - 1];
}

} // namespace

std::vector<double> factors_from(const std::vector<double>& splits, std::size_t thresholds) {
    std::vector<double> factors{1};
    for (std::size_t level = 0; level < thresholds; ++level) {
        factors.push_back(factors.back() * splits[std::min(level, splits.size() - 1)]);
    }
    return factors;
}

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

// Villén-Altamirano's optimum for given thresholds: R = 1 / sqrt(p p'), where p is the chance of reaching a threshold
// from the one below, and p' that of reaching the next one, or the target, from it.
Levels with_best_splits(Levels levels, const Levels& ideal, bool whole) {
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
    return levels;
}

} // namespace ramify::detail
