#pragma once

#include "splitting/methods/settings.hpp"
#include "splitting/pilot/profile.hpp"

namespace ramify::detail {

/// The thresholds and factors that `settings` leaves open, placed as its method prescribes.
Levels place_levels(const Settings& settings, const Exploration& exploration);

/// Lets the retrials of each level live until they fall `depth` thresholds below their own, or below the first.
void prolong(Levels& levels, int depth);

/// Leaves each level only where the factor is more than `slack` times lower. The factors must rise.
void add_slack(Levels& levels, double slack);

} // namespace ramify::detail
