#pragma once

// What the pilot of `auto` and `learned` is told.

#include "splitting/paths/path_plan.hpp"
#include "splitting/pilot/learner.hpp"
#include "splitting/pilot/profile.hpp"

#include <optional>

namespace ramify::detail {

struct AdaptationOptions {
    Window window;
    Time slow_from = never;     // see ForcingEvidence
    std::vector<bool> drifting; // see WarmUp

    // As given.
    bool must_learn = false; // else plain paths or the levels may be chosen
    std::optional<double> ceiling{}, slack{}, half_life{};
    std::optional<bool> forces{};

    double least_work = 0; // of a round of learning; if it is not 0, there is one

    // From a like problem, or an earlier pilot of this one. Each is tried before it is used.
    Chart chart{};
    std::optional<Learner> learner{};
};

} // namespace ramify::detail
