#pragma once

// Tells from a short run whether a model is still the one that a checkpoint was made with.

#include "runner/run/estimation.hpp"

#include <cmath>

namespace ramify::detail {

/// The work of one of a run's first batches.
double first_batch_work(const StopRule& stop);

/// Some replications of `plan` with draws of their own, which take a part of that work.
Summary short_run(WorkerPool& pool, const Plan& plan, const StopRule& stop);

/// The work of one replication of such a run.
double replication_work(const Summary& short_run, const StopRule& stop);

struct Fingerprint {
    /// Raise it whenever copies or built-in models come to draw otherwise.
    static constexpr int present_revision = 10;

    double work = 0;   // it depends on the size of the state, and so on the compiler
    double scores = 0; // of all measures, with the events and the time
    int revision = present_revision;
    std::uint64_t arithmetic = 0;

    static Fingerprint of(const Summary& short_run, const StopRule& stop);

    /// Takes the short run anew with the calibration of `run`, whatever is left of the budget.
    static Fingerprint of(const Scenario& scenario, const Estimation& run, Supervisor& supervisor);

    /// False also if the kernel or the machine may be the cause of a difference.
    [[nodiscard]] bool shows_other_model_than(const Fingerprint& other) const {
        return revision == other.revision && arithmetic == other.arithmetic && std::abs(scores - other.scores) > 1e-8;
    }

    void fields(auto& io) { io("work", work)("scores", scores)("revision", revision)("arithmetic", arithmetic); }
};

} // namespace ramify::detail
