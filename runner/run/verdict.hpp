#pragma once

// Decides whether a run's interval can be trusted, and words its warnings.

#include "runner/run/estimation.hpp"
#include "runner/scenario/scenario.hpp"

#include <string>
#include <vector>

namespace ramify::detail {

inline constexpr const char* changed_model_warning =
    "The program does not simulate as it did when the checkpoint was saved, so the estimate may mix two models, or be "
    "of the old one. If the model was changed, delete the checkpoint and run again.";

struct Verdict {
    bool unbiased = false;  // nothing was found that would bias every measure
    bool trusted = false;   // the interval passed every check
    bool converged = false; // and it is as narrow as was asked
    std::vector<std::string> warnings;
};

/// True if the run would be refused now for a way that it has met too seldom, and not if it went on for a while.
bool will_soon_have_met_all_ways(const Scenario& scenario, const Estimation& run, const Plan& plan);

/// Judges a run, and says what to try where it falls short.
Verdict judge(const Scenario& scenario, const Estimation& run, const Answer& answer);

} // namespace ramify::detail
