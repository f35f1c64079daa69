#include "splitting/methods/calibrator.hpp"

#include "splitting/pilot/audit.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

bool Calibrator::calibrate() {
    const bool may_force = method_.traits().may_force;
    // A warm-up that leaves slow timers to forcing is found again if they turn out not to be forceable.
    for (const bool leaves_slow_timers : {may_force, false}) {
        plan = method_.given();
        if (!settle(leaves_slow_timers)) {
            return false;
        }
        method_.choose(*this);
        keep_given_rest_factor();
        // Every trial of a mean time ends in the event, so no way to it can be missed.
        if (const Problem& problem = pilot.pool().problem(); !may_force && !(problem.hit && problem.mean_time)) {
            audit_ways();
        }
        if (findings.slow_timer.empty() || settings().warm_up) {
            break;
        }
    }
    set_window();
    pilot.decide("run " + plan.method + (plan.paths.forcing ? ", with forcing" : ""));
    return true;
}

bool Calibrator::regenerates() const {
    const WorkerPool& pool = pilot.pool();
    return method_.traits().may_regenerate && pool.problem().steady() && !pool.problem().mean_time &&
           !settings().warm_up && !settings().window && pool.first_worker().engine().catalog().regeneration;
}

bool Calibrator::settle(bool may_force) {
    WarmUp& warm_up = findings.warm_up;
    if (has_window() && !settings().warm_up) {
        pilot.begin_phase("warm-up");
        warm_up = find_warm_up(pilot, plan.paths, may_force);
    } else {
        warm_up.time = settings().warm_up.value_or(0);
        warm_up.delay = settings().delay.value_or(0);
        warm_up.slow_from = has_window() ? warm_up.time + settings().window.value_or(warm_up.time) : never;
        warm_up.drifting.assign(pilot.pool().first_worker().probe().observables().size(), false);
    }
    warm_up.rest_factor = settings().rest_factor.value_or(warm_up.rest_factor);
    return warm_up.unsettled.empty();
}

/// Factors that the pilot fits rest at 1. Under a lower plan than it ran, a way is met less often than it found.
void Calibrator::keep_given_rest_factor() {
    if (const std::optional<double> given = settings().rest_factor; given && plan.paths.splits()) {
        const double lowering = *given / std::exchange(plan.paths.rest_factor, *given);
        for (Way& way : findings.ways) {
            const RunLength each = way.samples_each;
            way.samples_each = {each.exposure / lowering, each.events / lowering, each.replications / lowering};
        }
    }
}

/// Tries the rare outcomes that the plan does not force, so that the verdict can tell whether the run has met them.
void Calibrator::audit_ways() {
    PathPlan paths = plan.paths;
    paths.window = pilot_paths().window;
    if (const Cost& cycles = pilot.spent(); regenerates()) {
        // A model that regenerates needs no warm-up, and the pilot's cycles tell how long its events take.
        constexpr double window_events = 1000;
        if (cycles.events == 0) {
            return;
        }
        paths.window = {0, window_events * cycles.time / static_cast<double>(cycles.events)};
    }
    // A small share of the run finds a way. To measure it well is for the methods that force.
    const double most_work = std::min(8 * first_round_work, pilot.budget().work / 100);
    static_cast<WayFindings&>(findings) = audit_under(pilot, paths, findings.warm_up.slow_from, most_work)
                                              .findings(plan.follows_a_rule() ? Sampled::by_rule : Sampled::otherwise);
}

void Calibrator::lengthen_warm_up() {
    findings.warm_up.time *= 8;
    pilot.decide("the run drifted, so warm up for longer");
    set_window();
}

void Calibrator::revise(const Summary& run) {
    findings.set_aside = run.cost.work();
    pilot.decide("the run failed its checks, so revise the plan");
    method_.revise(*this, run);
    keep_given_rest_factor();
    set_window();
}

// The window is long enough that warming up takes a fifth of the work at most. It is made longer only if that still
// leaves the many replications that the checks need.
void Calibrator::set_window() {
    plan.paths.window = {};
    if (!has_window()) {
        return;
    }
    const Rating& rating = findings.rating;
    const Time warm_up = findings.warm_up.time;
    const double enough = std::clamp(6 / rating.amplification, 0.5, 6.0);
    const double window_work = pilot.plain_work() / pilot_paths().window.length * warm_up * rating.amplification;
    const double affordable =
        rating.is_known() && window_work > 0 ? pilot.work_to_finish(rating.work_variance) / window_work / 2000 : 0;
    const Time length = warm_up * std::clamp(affordable, enough, 15 * enough);
    const Time delay = findings.warm_up.delay;
    plan.paths.window = {warm_up, settings().window.value_or(std::max(length, delay / 2)), delay};
}

PathPlan Calibrator::pilot_paths() const {
    // The pilot warms up for a third of the time, since a little bias does a calibration no harm.
    const Time warm_up = findings.warm_up.time;
    const Time delay = findings.warm_up.delay;
    return {.window = {warm_up / 3, std::max({warm_up, delay / 2, settings().window.value_or(0) / 4}), delay}};
}

void Calibrator::take_given_rule(PathPlan paths) {
    paths.window = pilot_paths().window;
    paths.rest_factor = findings.warm_up.rest_factor;
    if (pilot.pool().problem().steady() && !settings().window) {
        pilot.begin_phase("rating");
        findings.rating = rate(paths, pilot.run_round(paths, first_round_work));
        pilot.decide("size the window");
    }
    plan.paths = std::move(paths);
}

Exploration Calibrator::explore(Exploration::Factors factors) {
    Exploration exploration{pilot, pilot_paths(), factors, warm_start.chart};
    pilot.decide("place the thresholds");
    findings.chart = exploration.chart();
    findings.rating = exploration.rating();
    findings.fell_short = !exploration.profile().covers_target();
    return exploration;
}

WarmStart Calibrator::handed_on() const {
    if (findings.fell_short) {
        return {};
    }
    // A poor function is best mended on the way up, which a jump to the end of its chart would skip.
    return {findings.learner ? Chart{} : findings.chart, findings.learner, plan.bias_parameters};
}

} // namespace ramify::detail
