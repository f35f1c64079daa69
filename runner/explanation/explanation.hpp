#pragma once

// Explains how an event happens, by replaying hits that are drawn from a finished run. docs/explanations.md has the
// method.

#include "splitting/paths/worker_pool.hpp"
#include "splitting/plans/plan.hpp"

#include <ramify/result.hpp>

namespace ramify::detail {

struct RunToExplain {
    const Plan& plan;
    const Summary& summary;
    double work;                          // of the whole run, of which the explanation may take a share
    std::optional<std::size_t> histories; // in place of that share
    double confidence;
};

/// Nothing if the time ran out, or the replications did not repeat themselves, as another machine's may not.
std::optional<results::Explanation> explain(const RunToExplain& run, WorkerPool& pool);

} // namespace ramify::detail
