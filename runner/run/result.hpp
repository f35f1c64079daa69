#pragma once

#include "runner/run/estimation.hpp"
#include "runner/scenario/scenario.hpp"

namespace ramify::detail {

/// A run as it is saved.
Value result_of(const Scenario& scenario, const Estimation& run, const Catalog& catalog);

} // namespace ramify::detail
