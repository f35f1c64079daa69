#pragma once

// Turns the sums of a finished run into its typed result.

#include "runner/run/estimation.hpp"
#include "runner/run/schedule.hpp"
#include "runner/scenario/scenario.hpp"

#include <ramify/result.hpp>

namespace ramify::detail {

/// `pool` has the problem as it was run. It replays some hits, for the explanation.
RunResult result_of(const Scenario& scenario, const Estimation& run, WorkerPool& pool);

/// The part of a shard's result from which it is merged.
results::Shard shard_of(Shard shard, const Scenario& scenario, Estimation run);

/// Takes the trust from a result that a checkpoint kept, as `judge` does for a run that goes on.
void note_changed_model(RunResult& result);

/// True if the run did not give what was asked of it: it missed its precision, or was cut short.
bool falls_short(const RunResult& result);

} // namespace ramify::detail
