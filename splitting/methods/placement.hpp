#pragma once

// Finds how often each value of the importance occurs, and places thresholds and splits by that.

#include "splitting/methods/method.hpp"
#include "splitting/pilot/profile.hpp"

#include <vector>

namespace ramify::detail {

/// For each observable, whether calibration must leave it alone.
std::vector<bool> unusable_observables(const Pilot& pilot, const WarmUp& warm_up);

/// Explores as far as the target, with the window of `plain`, and notes in `findings` how that went.
Exploration explore_to_target(Pilot& pilot, const PathPlan& plain, Exploration::Factors factors,
                              const WarmStart& warm_start, Findings& findings);

/// The factors that whole or fractional `splits` at each threshold multiply to. The last split stands for the rest.
std::vector<double> factors_from(const std::vector<double>& splits, std::size_t thresholds);

/// Puts each factor where the `ideal` one is nearest to it. Those that fall on one value make one larger split.
Levels at_factors(const Levels& ideal, const std::vector<double>& factors);

/// The same for the powers of `ratio`.
Levels in_steps_of(const Levels& ideal, double ratio);

/// Keeps the thresholds of `levels`, and gives them the best splits, which are rounded if they must be `whole`.
Levels with_best_splits(Levels levels, const Levels& ideal, bool whole);

} // namespace ramify::detail
