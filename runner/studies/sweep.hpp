#pragma once

// A sweep: one run at each point of a grid of values.

#include "runner/studies/study.hpp"

namespace ramify::detail {

/// Fills in `sweep`, which says what is asked. Throws InputError only if no point can be run.
SweepResult run_sweep(const Study& study, SweepResult sweep);

/// The sweep with all that follows from its points.
SweepResult concluded(SweepResult sweep);

} // namespace ramify::detail
