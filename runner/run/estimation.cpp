#include "runner/run/estimation.hpp"

#include "runner/io/documents.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

Problem calibrated_problem(const Scenario& scenario, const Estimation& run) {
    Problem problem = scenario.problem;
    problem.importance = run.importance;
    if (!problem.model.bias.empty() && !is_null(run.plan)) {
        problem.model.bias_parameters = at(run.plan, "bias_parameters");
    }
    return problem;
}

std::string find_drift(const Summary& summary, const std::vector<std::string>& signals) {
    const std::size_t count = std::min(summary.drifts.size(), signals.size());
    for (std::size_t signal = 0; signal < count; ++signal) {
        const DriftSums& drift = summary.drifts[signal];
        const double limit = 2 * std::log(5e4 * static_cast<double>(count));
        if (drift.sum * drift.sum > limit * drift.squares && !signals[signal].empty()) {
            return signals[signal];
        }
    }
    return {};
}

} // namespace ramify::detail
