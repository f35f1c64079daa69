#pragma once

// The course of one run, from the checks of the model to the stop rule.

#include "runner/run/checkpoint.hpp"
#include "runner/run/cluster.hpp"
#include "runner/run/estimation.hpp"
#include "runner/run/monitor.hpp"
#include "runner/run/schedule.hpp"
#include "splitting/methods/warm_start.hpp"

namespace ramify::detail {

/// A run's place in its command.
struct Step {
    std::optional<Shard> shard;
    Cluster* cluster; // or null
    Checkpoint& checkpoint;
    std::string name; // in the checkpoint
};

/// Checks the model, calibrates the method, and runs replications until a stop rule is met. `warm_start` is used, and
/// then replaced by this run's.
Estimation estimate(const Scenario& scenario, WorkerPool& pool, Monitor& monitor, const Step& step,
                    WarmStart& warm_start);

} // namespace ramify::detail
