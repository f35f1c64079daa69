#pragma once

#include "runner/studies/sweep.hpp"

namespace ramify::detail {

/// Finds the value at which the measure crosses the target. It takes the measure to be monotone in the value.
Value run_sizing(const Study& study);

} // namespace ramify::detail
