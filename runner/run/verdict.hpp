#pragma once

// Decides whether a run's interval can be trusted, and words its warnings.

#include "runner/run/estimation.hpp"
#include "runner/scenario/scenario.hpp"

#include <string>
#include <vector>

namespace ramify::detail {

struct Verdict {
    bool unbiased = false;  // nothing was found that would bias every measure
    bool trusted = false;   // the interval passed every check
    bool converged = false; // and it is as narrow as was asked
    std::vector<std::string> warnings;
};

/// Judges a run, and says what to try where it falls short.
Verdict judge(const Scenario& scenario, const Estimation& run, const Answer& answer);

} // namespace ramify::detail
