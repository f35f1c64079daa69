#pragma once

#include "runner/checkpoint.hpp"
#include "runner/cluster.hpp"
#include "runner/estimation.hpp"
#include "runner/monitor.hpp"
#include "runner/schedule.hpp"
#include "splitting/calibration.hpp"

namespace ramify::detail {

/// A run's place in its command.
struct Step {
    std::optional<Shard> shard;
    Cluster* cluster; // or null
    Checkpoint& checkpoint;
    std::size_t number;
};

/// Checks the model, calibrates the method, and runs replications until a stop rule is met. `precedent` is used, and
/// then replaced by this run's.
Estimation estimate(const Scenario& scenario, Crew& crew, Monitor& monitor, const Step& step, Precedent& precedent);

} // namespace ramify::detail
