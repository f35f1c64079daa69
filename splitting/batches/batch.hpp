#pragma once

// A batch of replications, which is the unit of work that a thread or a rank is given.

#include "splitting/batches/summary.hpp"
#include "splitting/paths/history_recorder.hpp"
#include "splitting/paths/path_plan.hpp"

#include <cstdint>

namespace ramify::detail {

/// Consecutive replications of one run. Replication k draws from `derive_seed(seed, k)`.
struct Batch {
    std::uint64_t seed = 0;
    std::uint64_t first = 0;
    std::uint64_t count = 0;
    std::uint64_t most_events = UINT64_MAX; // for all of them together

    void fields(auto& io) { io("seed", seed)("first", first)("count", count)("most_events", most_events); }
};

/// Runs the batch with the controller.
Summary run_paths(Worker& worker, const PathPlan& plan, const Batch& batch);

/// Runs one replication with the controller, for `recorder` to follow.
Cost replay_paths(Worker& worker, const PathPlan& plan, std::uint64_t seed, HistoryRecorder& recorder);

} // namespace ramify::detail
