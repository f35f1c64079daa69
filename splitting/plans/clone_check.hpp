#pragma once

// Checks that a model keeps all its state in the arena, as copying a path requires.

#include "splitting/paths/worker_pool.hpp"
#include "splitting/plans/plan.hpp"

namespace ramify::detail {

/// Fails with a ModelError unless the model keeps all its state in the arena: no heap memory across an event, and a
/// restored snapshot repeats its events when it is given the same draws. Returns the events that it ran.
std::uint64_t check_cloneable(WorkerPool& pool);

/// The same for the rare states that only splitting reaches: a replication under `plan` must repeat itself.
std::uint64_t check_repeatable(WorkerPool& pool, const Plan& plan);

} // namespace ramify::detail
