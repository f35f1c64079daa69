#pragma once

// Finds how long a model must run before it is in its steady state.

#include "splitting/pilot/pilot.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

/// Stands in `unsettled` if nothing was seen to move, but the budget ended first.
inline constexpr std::string_view pilot_was_cut_short = "the pilot, which was cut short,";

struct WarmUp {
    Time time = 0;
    Time delay = 0;         // before the warm-up, until the parts that start late have started
    Time slow_from = never; // memoryless timers of this mean or more are not waited for, but left to forcing
    double rest_factor = 1;
    std::vector<bool> drifting; // for each observable: it has no steady state, as a running total has none
    std::string unsettled;      // if not empty, the pilot found no steady state, and this is what still moved

    void fields(auto& io) {
        io("time", time)("delay", delay)("slow_from", slow_from)("rest_factor", rest_factor)("drifting", drifting)(
            "unsettled", unsettled);
    }
};

/// Finds how long the model takes to forget its initial state, from plain runs that grow until they are many times as
/// long. `plan`'s rule is only read, for its ordinary factor.
WarmUp find_warm_up(Pilot& pilot, const PathPlan& plan, bool may_force);

} // namespace ramify::detail
