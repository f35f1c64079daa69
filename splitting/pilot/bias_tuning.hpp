#pragma once

// The pilot runs that choose the parameters of a bias, and the number of cycles in a replication.

#include "splitting/paths/sampler.hpp"
#include "splitting/pilot/pilot.hpp"

namespace ramify::detail {

/// Enough regenerative cycles that starting a replication costs little beside them.
int cycles_for_a_replication(Pilot& pilot);

struct Tuning {
    Value parameters;
    std::vector<double> shares;
    double amplification; // work for each event of a main path
    bool is_sound;        // every part of the bias gave enough hits of like weight
};

/// Chooses the parameters that are not `given`, and the shares if `plan` has none. Gives the parameters to the pool.
/// The search for a parameter begins at its value in `starts`, if it has one.
Tuning tune_bias(Pilot& pilot, CyclePlan plan, const Value& given, const Value& starts);

/// Makes the `values` of the parameters that were not `given` milder, after a run has shown heavy tails.
void soften_bias(WorkerPool& pool, const Value& given, Value& values);

} // namespace ramify::detail
