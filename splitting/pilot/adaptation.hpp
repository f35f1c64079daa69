#pragma once

// The pilot of `auto` and `learned`. It climbs to the event by levels of the importance, audits the ways to it, learns
// for as long as that pays, and chooses among the plans that it has rated.

#include "splitting/pilot/learning.hpp"

#include <optional>

namespace ramify::detail {

struct Adapted {
    PathPlan paths;
    Rating rating;
    std::string choice{}; // why these paths
    WayFindings found{};
    bool fell_short = false; // of the event
    Chart chart{};
    std::optional<Learner> learner{}; // if the paths follow it
};

/// Gives the pool an importance function if it has none, and there are observables to make one from.
Adapted adapt(Pilot& pilot, const AdaptationOptions& options);

} // namespace ramify::detail
