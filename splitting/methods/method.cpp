#include "splitting/methods/method.hpp"

#include "kernel/values/text.hpp"
#include "splitting/pilot/adaptation.hpp"
#include "splitting/saving/fields.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

bool Method::calibrate(Pilot& pilot, const WarmStart& warm_start) {
    // A warm-up that leaves slow timers to forcing is found again if they turn out not to be forceable.
    for (const bool leaves_slow_timers : {may_force(), false}) {
        if (!settle(pilot, leaves_slow_timers)) {
            return false;
        }
        pilot.pool().supervisor().begin_phase("calibrating");
        chosen_ = choose(pilot, warm_start);
        keep_given_rest_factor();
        // Every trial of a mean time ends in the event, so no way to it can be missed.
        if (const Problem& problem = pilot.pool().problem(); !may_force() && !(problem.hit && problem.mean_time)) {
            account_for_ways(pilot);
        }
        if (findings_.slow_timer.empty() || settings_.warm_up) {
            break;
        }
    }
    set_window(pilot);
    return true;
}

/// Factors that the pilot fits rest at 1. Under a lower plan than it ran, a way is met less often than it found.
void Method::keep_given_rest_factor() {
    if (settings_.rest_factor && chosen_.plan.splits()) {
        const double lowering = *settings_.rest_factor / chosen_.plan.rest_factor;
        chosen_.plan.rest_factor = *settings_.rest_factor;
        for (Way& way : findings_.ways) {
            const RunLength each = way.samples_each;
            way.samples_each = {each.exposure / lowering, each.events / lowering, each.replications / lowering};
        }
    }
}

bool Method::settle(Pilot& pilot, bool may_force) {
    WorkerPool& pool = pilot.pool();
    WarmUp& warm_up = findings_.warm_up;
    if (has_window(pool) && !settings_.warm_up) {
        pool.supervisor().begin_phase("finding the warm-up");
        warm_up = find_warm_up(pilot, paths(), may_force);
    } else {
        warm_up.time = settings_.warm_up.value_or(0);
        warm_up.delay = settings_.delay.value_or(0);
        warm_up.slow_from = has_window(pool) ? warm_up.time + settings_.window.value_or(warm_up.time) : never;
        warm_up.drifting.assign(pool.first_worker().probe().observables().size(), false);
    }
    warm_up.rest_factor = settings_.rest_factor.value_or(warm_up.rest_factor);
    return warm_up.unsettled.empty();
}

/// Tries the rare outcomes that the plan does not force, so that the verdict can tell whether the run has met them.
void Method::account_for_ways(Pilot& pilot) {
    PathPlan plan = paths();
    plan.window = pilot_plan().window;
    if (const Cost& cycles = pilot.spent(); pilot.pool().problem().steady() && !has_window(pilot.pool())) {
        // A model that regenerates needs no warm-up, and the pilot's cycles tell how long its events take.
        constexpr double window_events = 1000;
        if (cycles.events == 0) {
            return;
        }
        plan.window = {0, window_events * cycles.time / static_cast<double>(cycles.events)};
    }
    // A small share of the run finds a way. To measure it well is for the methods that force.
    const double most_work = std::min(8 * first_round_work, pilot.budget().work / 100);
    const ForcingFit search = search_ways(pilot, plan, findings_.warm_up.slow_from, most_work);
    findings_.ways = search.ways(sampling_of_ways());
    note_sites(search);
}

void Method::note_sites(const ForcingFit& search) {
    findings_.unforced_sites = search.unforced_sites();
    const Site* const slow = search.unfollowed_slow_timer();
    findings_.slow_timer = slow != nullptr ? slow->text() : "";
}

void Method::lengthen_warm_up(const Pilot& pilot) {
    findings_.warm_up.time *= 8;
    set_window(pilot);
}

void Method::revise(Pilot& pilot, const Summary& run) {
    findings_.set_aside = run.cost.work();
    chosen_ = choose_again(pilot, run);
    keep_given_rest_factor();
    set_window(pilot);
}

// The window is long enough that warming up takes a fifth of the work at most. It is made longer only if that still
// leaves the many replications that the checks need.
void Method::set_window(const Pilot& pilot) {
    chosen_.plan.window = {};
    if (!has_window(pilot.pool())) {
        return;
    }
    const Time warm_up = findings_.warm_up.time;
    const double enough = std::clamp(6 / chosen_.amplification, 0.5, 6.0);
    const double window_work = pilot.plain_work() / pilot_plan().window.length * warm_up * chosen_.amplification;
    const double affordable = chosen_.work_variance != HUGE_VAL && window_work > 0
                                  ? pilot.work_to_finish(chosen_.work_variance) / window_work / 2000
                                  : 0;
    const Time length = warm_up * std::clamp(affordable, enough, 15 * enough);
    const Time delay = findings_.warm_up.delay;
    chosen_.plan.window = {warm_up, settings_.window.value_or(std::max(length, delay / 2)), delay};
}

PathPlan Method::pilot_plan() const {
    // The pilot warms up for a third of the time, since a little bias does a calibration no harm.
    const Time warm_up = findings_.warm_up.time;
    const Time delay = findings_.warm_up.delay;
    return {.window = {warm_up / 3, std::max({warm_up, delay / 2, settings_.window.value_or(0) / 4}), delay}};
}

Candidate Method::with_given_rule(Pilot& pilot, PathPlan plan) const {
    plan.window = pilot_plan().window;
    plan.rest_factor = findings_.warm_up.rest_factor;
    const bool needs_window = pilot.pool().problem().steady() && !settings_.window;
    return needs_window ? rate(plan, pilot.run_round(plan, first_round_work)) : Candidate{plan};
}

WarmStart Method::warm_start() const {
    return findings_.fell_short ? WarmStart{} : WarmStart{.chart = findings_.chart};
}

void Method::require_importance(const Problem& problem, const Catalog& catalog) const {
    if (problem.importance.empty()) {
        throw InputError{
            "method: " + settings_.name + " needs an importance function. " +
            (problem.is_built_in ? "Set"
                                 : "Give the model a public member `double importance() const` that grows toward the "
                                   "rare event, or set") +
            " the scenario's importance to an expression over its observables (" +
            (catalog.observables.empty() ? "it declares none" : joined(names_of(catalog.observables))) + ")."};
    }
}

std::string Method::better_importance(const Problem& problem, bool fell_short) {
    const std::string aim =
        fell_short ? "grows step by step toward the event" : "takes in more of what leads to the event";
    return problem.is_built_in ? "set the scenario's importance to an expression over the observables that " + aim
                               : "give the model more observables, or an importance function that " + aim;
}

std::string Method::advice(const Problem& problem, const Scores& /*scores*/, bool fell_short) const {
    return "Try the method auto, which improves the importance function, or a larger budget. Or " +
           better_importance(problem, fell_short) + ".";
}

Summary Method::run_batch(Worker& worker, const Batch& batch) const {
    worker.engine().keeps_logs = traits().is_plain;
    worker.engine().clear_logs();
    return run_replications(worker, batch);
}

Value Method::plan_value() const {
    Value method = Value::object({{"name", settings_.name}});
    if (settings_.finite_horizon) {
        method["finite_horizon"] = *settings_.finite_horizon;
    } else if (paths().window.length > 0) {
        method["warm_up"] = paths().window.warm_up;
        method["window"] = paths().window.length;
    }
    if (paths().window.delay != 0) {
        method["delay"] = paths().window.delay;
    }
    if (paths().rest_factor != 1) {
        method["rest_factor"] = paths().rest_factor;
    }
    write_settings(method);
    return method;
}

Value Method::saved_plan() const {
    return saved(chosen_.plan);
}

void Method::restore_plan(const Value& record) {
    restore(chosen_.plan, record);
}

Value Method::saved_state() const {
    return FieldSaver{saved(findings_)}("chosen", chosen_).object;
}

void Method::restore_state(Pilot& /*pilot*/, const Value& record) {
    restore(findings_, record);
    FieldRestorer{&record}("chosen", chosen_);
}

} // namespace ramify::detail
