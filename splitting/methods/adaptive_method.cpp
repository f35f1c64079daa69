#include "splitting/methods/adaptive_method.hpp"

#include <algorithm>

namespace ramify::detail {

void AdaptiveMethod::adapt_from(const WarmStart& start, double least_work, Calibrator& calibrator) const {
    Findings& findings = calibrator.findings;
    AdaptationOptions options = options_;
    options.window = calibrator.pilot_paths().window;
    options.slow_from = findings.warm_up.slow_from;
    options.drifting = findings.warm_up.drifting;
    options.least_work = least_work;
    options.chart = start.chart;
    options.learner = start.learner;

    Adapted adapted = adapt(calibrator.pilot, options);
    calibrator.plan = {.method = adapted.paths.has_levels() ? "dpr"
                                 : adapted.paths.splits()   ? "learned"
                                                            : "mc",
                       .paths = std::move(adapted.paths)};
    static_cast<WayFindings&>(findings) = std::move(adapted.found);
    findings.rating = adapted.rating;
    findings.choice = options.must_learn ? "" : adapted.choice;
    findings.chart = std::move(adapted.chart);
    findings.learner = std::move(adapted.learner);
    findings.fell_short = adapted.fell_short;
}

void AdaptiveMethod::choose(Calibrator& calibrator) const {
    adapt_from(calibrator.warm_start, 0, calibrator);
}

bool AdaptiveMethod::should_revise(const Calibrator& calibrator, const Summary& run) const {
    const Pilot& pilot = calibrator.pilot;
    const double patience = std::max({least_patience, 2 * pilot.spent().work(), 4 * calibrator.findings.set_aside});
    return !traits_.is_tied_to_importance && calibrator.plan.paths.splits() && run.cost.work() > patience &&
           pilot.can_afford(3 * run.cost.work());
}

void AdaptiveMethod::revise(Calibrator& calibrator, const Summary& run) const {
    Findings& findings = calibrator.findings;
    adapt_from({findings.chart, findings.learner}, run.cost.work() / 4, calibrator);
    if (!findings.choice.empty()) {
        findings.choice = "the first choice failed the checks, so the pilot learned on";
    }
}

std::string AdaptiveMethod::advice(const Problem& problem, const Scores& /*scores*/, bool fell_short) const {
    if (problem.importance.empty() && !problem.is_built_in) {
        return "Give the model a public member `double importance() const` that grows toward the rare event, such as "
               "the length of the queue that overflows.";
    }
    return "Try a larger budget, or " + better_importance(problem, fell_short) + ".";
}

} // namespace ramify::detail
