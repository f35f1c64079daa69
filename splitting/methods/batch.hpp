#pragma once

#include "splitting/methods/summary.hpp"
#include "splitting/paths/plan.hpp"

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

/// Stops early, and says so in the summary, if a replication does not finish.
Summary run_batch(Worker& worker, const Plan& plan, const Batch& batch);

} // namespace ramify::detail
