#pragma once

// How a plan did in a round.

#include "splitting/paths/path_plan.hpp"
#include "splitting/pilot/pilot_recorder.hpp"

namespace ramify::detail {

struct Rating {
    /// The work-normalised variance: the true cost times the relative variance. It does not depend on the length of a
    /// run, and lower is better. It leaves out the warm-up, which a longer window dilutes.
    double work_variance = HUGE_VAL;

    /// The same for plain Monte Carlo, from the same round. It takes excursions to be independent, which flatters it.
    double plain_work_variance = HUGE_VAL;

    double amplification = 1; // work for each event of a main path
    double estimate = 0;
    double effective_hits = 0; // with few, the variance is mostly higher than it looks

    [[nodiscard]] bool is_known() const { return work_variance != HUGE_VAL; }

    void fields(auto& io) {
        io("figure", work_variance)("plain_figure", plain_work_variance)("amplification", amplification);
        io("estimate", estimate)("effective_hits", effective_hits);
    }
};

/// `round` must have run with `plan`.
Rating rate(const PathPlan& plan, const Round& round);

/// How many times longer than their work says the events and copies of `cost` take under `plan`.
double price_of(const PathPlan& plan, const Cost& cost);

/// The work that the copies may take, beside that of the main paths. It grows with the number of levels.
double fair_amplification(double top_factor);

/// How many times too high the factors of `round` were, whose greatest is `top_factor`.
///
/// A factor that follows the chance of the event can be far too high: where a rare jump leads to a long stay, it puts
/// nearly all the work into a few jumps. Equal visits to hundreds of subsets starve the main paths too, which alone
/// sample what changes slowly and unseen. Lowering it until they have a fair share costs little otherwise.
double excess_work(const Round& round, double top_factor);

} // namespace ramify::detail
