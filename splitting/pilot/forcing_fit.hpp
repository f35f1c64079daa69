#pragma once

// Fits a ForcingPlan to the evidence.
//
// One rule sets everything: a mode gets work, and a channel gets forced copies, in proportion to its share of the
// score, plus a floor that it divides with its siblings. The floor is what finds new ways.

#include "splitting/pilot/forcing_evidence.hpp"

#include <set>

namespace ramify::detail {

/// Some of the channels, by their numbers.
using Channels = std::set<int>;

/// What a plan is for.
struct ForcingAim {
    bool is_audit = true; // else it is for the run, and has only modes that have been followed to their end
    double round_work = 0;
    Channels left_out{};

    [[nodiscard]] double floor(const ForcingEvidence& evidence) const {
        return !evidence.has_hits() ? 1 : is_audit ? floor_in_audit : floor_in_run;
    }
};

struct ForcingFit {
    ForcingPlan plan;
    double untried = 0; // the priority of what the plan does for the first time
};

ForcingFit fit_forcing(const ForcingEvidence& evidence, const ForcingAim& aim);

/// The part of that plan which says how often each rare outcome is forced. `evidence` must expect its modes.
void fit_channels(const ForcingEvidence& evidence, const ForcingAim& aim, ForcingPlan& plan);

} // namespace ramify::detail
