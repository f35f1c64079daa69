#pragma once

// Places thresholds and splits near the ideal factors, which an exploration has found.

#include "splitting/paths/factors.hpp"

#include <cstddef>
#include <vector>

namespace ramify::detail {

/// The factors that whole or fractional `splits` at each threshold multiply to. The last split stands for the rest.
std::vector<double> factors_from(const std::vector<double>& splits, std::size_t thresholds);

/// Puts each factor where the `ideal` one is nearest to it. Those that fall on one value make one larger split.
Levels at_factors(const Levels& ideal, const std::vector<double>& factors);

/// The same for the powers of `ratio`.
Levels in_steps_of(const Levels& ideal, double ratio);

/// Keeps the thresholds of `levels`, and gives them the best splits, which are rounded if they must be `whole`.
Levels with_best_splits(Levels levels, const Levels& ideal, bool whole);

} // namespace ramify::detail
