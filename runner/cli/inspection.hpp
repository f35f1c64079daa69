#pragma once

// The commands that look at a model without estimating: `check`, and `--trace`.

#include "runner/scenario/scenario.hpp"

#include <string>

namespace ramify::detail {

/// Writes the events of a short plain run to `path`, also when the model fails in it.
void write_trace(const Scenario& scenario, const std::string& path);

/// Checks that the model is safe to clone and that the method fits it, and says what it found. Throws as a run would.
std::string check_scenario(const Scenario& scenario);

} // namespace ramify::detail
