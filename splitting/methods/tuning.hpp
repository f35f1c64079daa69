#pragma once

#include "splitting/pilot/pilot.hpp"

namespace ramify::detail {

/// Enough regenerative cycles that starting a replication costs little beside them.
int cycles_for_a_replication(Pilot& pilot);

struct Tuning {
    Candidate chosen;
    bool is_sound; // every part of the bias gave enough hits of like weight
};

/// Chooses the parameters and the shares that `plan` leaves open, and gives the parameters to the pilot's pool.
/// The search for a parameter begins at its value in `starts`, if it has one.
Tuning tune_bias(Pilot& pilot, Plan plan, const Value& starts);

/// Makes the parameters that were not `given` milder, after a run has shown heavy tails.
void soften_bias(WorkerPool& pool, const Value& given, Plan& plan);

} // namespace ramify::detail
