#pragma once

#include "runner/monitor.hpp"
#include "runner/scenario.hpp"

#include <ramify/value.hpp>

namespace ramify::detail {

inline constexpr int result_format = 1;

/// Runs a scenario, and gives the result as it is saved.
Value run_scenario(const Scenario& scenario, int threads, bool quiet);

/// The exit status for a result: 0, 3 or 130.
int exit_status_of(const Value& result);

} // namespace ramify::detail
