#pragma once

#include "runner/monitor.hpp"
#include "runner/scenario.hpp"
#include "runner/summary.hpp"

#include <optional>
#include <string>
#include <vector>

namespace ramify::detail {

/// What ended the replications.
enum class Ended : std::uint8_t {
    precision,
    replications,
    events,
    seconds,
    memory,
    interrupt,
    drift,
    heavy_tail,
    unsettled
};

/// A way to the event along one observable, which the declared importance function hardly samples.
struct NamedRoute {
    std::string observable;
    double estimate, undersampled, declared_hits;
};

/// A finished run, before it is put into words.
struct Estimation {
    std::optional<Plan> plan; // none if the model showed no steady state
    std::string choice;       // why `auto` took it
    Summary summary;          // of the replications that the estimate rests on
    Cost overhead;            // checks, calibration, and runs that were set aside
    Ended ended = Ended::unsettled;
    bool fell_short = false;       // the pilot did not reach the target
    std::string drifting;          // what still moved in the window, if anything did
    double plain_trial_events = 0; // for a method that runs no plain trial itself
    std::vector<NamedRoute> side_routes;
    std::string unsettled; // what still moved in the pilot, if there is no plan
};

/// Checks the model, calibrates the method, and runs replications until a stop rule is met.
Estimation estimate(const Scenario& scenario, Crew& crew, Monitor& monitor);

} // namespace ramify::detail
