#pragma once

// A sizing: a search for the value at which the measure crosses a target.

#include "runner/studies/study.hpp"

namespace ramify::detail {

/// Fills in `sizing`, which says what is asked. It takes the measure to be monotone in the value.
SizingResult run_sizing(const Study& study, SizingResult sizing);

} // namespace ramify::detail
