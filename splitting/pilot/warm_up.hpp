#pragma once

// Finds how long a model must run before it is in its steady state.

#include "splitting/pilot/pilot.hpp"

#include <string>
#include <vector>

namespace ramify::detail {

struct WarmUp {
    Time time = 0;
    double rest_factor = 1;
    std::vector<bool> drifting; // for each observable: it has no steady state, as a running total has none
    std::string unsettled;      // if not empty, the pilot found no steady state, and this is what still moved

    void fields(auto& io) {
        io("time", time)("rest_factor", rest_factor)("drifting", drifting)("unsettled", unsettled);
    }
};

/// Finds how long the model takes to forget its initial state, from plain runs that grow until they are many times as
/// long. `plan`'s rule is only read, for its ordinary factor.
WarmUp find_warm_up(Pilot& pilot, const PathPlan& plan);

} // namespace ramify::detail
