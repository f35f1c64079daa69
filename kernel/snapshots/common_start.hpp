#pragma once

// Finds the events at time 0 that every replication has in common.

#include "kernel/simulation/engine.hpp"

namespace ramify::detail {

/// Loads `initial`, and runs events for as long as they draw nothing but a timer. False if one of them has scored or
/// has ended such a timer, so that a replication cannot begin after them with its timers drawn anew.
bool run_common_start(Engine& engine, std::span<const std::byte> initial);

} // namespace ramify::detail
