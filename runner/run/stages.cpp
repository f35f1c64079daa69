#include "runner/run/stages.hpp"

#include "kernel/values/text.hpp"
#include "runner/run/percentile_search.hpp"
#include "splitting/saving/fields.hpp"

namespace ramify::detail {
namespace {

/// If this many plain trials end within this many events, a run of them takes seconds.
constexpr std::uint64_t trials_in_a_look = 16, events_in_a_look = 1'000'000;

/// The rest of a budget of events is kept for the last stage.
constexpr double share_for_search = 0.6;

/// A percentile beyond the greatest value would be looked for without end.
constexpr double events_for_search_if_unlimited = 2e9;
constexpr std::uint64_t most_stages = 40;

} // namespace

Estimation Stages::estimate(const Scenario& scenario) {
    if (scenario.tail_probability) {
        return estimate_percentile(scenario);
    }
    return scenario.problem.mean_time ? estimate_mean_time(scenario) : run(scenario, step_);
}

Estimation Stages::run(Scenario stage, const Step& step) {
    if (stage.stop.events && !stage.is_rough()) {
        *stage.stop.events -= std::min(spent_.cost.events, *stage.stop.events - 1);
    }
    pool_.reset();
    pool_ = std::make_unique<WorkerPool>(stage.problem, threads_, monitor_);
    return detail::estimate(stage, *pool_, monitor_, step, warm_start_);
}

Estimation Stages::with_earlier_stages(Estimation last) const {
    last.overhead += spent_.cost;
    last.cpu_seconds += spent_.cpu_seconds;
    last.pilot.insert(last.pilot.begin(), spent_.pilot.begin(), spent_.pilot.end());
    return last;
}

// Trials assume nothing about the model, so they are taken wherever they can be afforded.
Estimation Stages::estimate_mean_time(const Scenario& scenario) {
    const CommonSettings& settings = scenario.method->settings();
    const Scenario trials = refined(scenario, Refinement{.is_plain = true});
    const bool by_trials = !settings.warm_up && !settings.window && (trials_end_soon(trials) || settings.name == "mc");
    Estimation last = with_earlier_stages(run(by_trials ? trials : scenario, step_));
    last.choice = by_trials && settings.name != "mc" ? "plain trials soon reach the event" : last.choice;
    return last;
}

bool Stages::trials_end_soon(const Scenario& trials) {
    WorkerPool pool{trials.problem, 1, monitor_};
    const std::uint64_t most_events = std::min(events_in_a_look, trials.stop.events.value_or(UINT64_MAX) / 10);
    const Batch batch{seed_for(trials.problem, Draws::cost, 1), 0, trials_in_a_look, most_events};
    Summary look;
    pool.run(
        1, 1, [&](Worker& worker, std::uint64_t /*index*/) { return run_batch(trials.method->given(), worker, batch); },
        [&](Summary summary) { return look = std::move(summary), false; });
    spent_.cost += look.cost;
    spent_.cpu_seconds += pool.cpu_seconds();
    const bool has_ended = look.scores.count() == trials_in_a_look;
    if (has_ended && look.scores.exposure() == 0) {
        throw ModelError{"the event of " + in_quotes(trials.problem.model.measure) +
                         " holds from the start, so there is no time to it"};
    }
    return has_ended;
}

// Each stage has draws of its own, so the choice of its threshold does not bias the last.
Estimation Stages::estimate_percentile(const Scenario& scenario) {
    PercentileSearch search{scenario};
    const std::string search_name = step_.name + ".search";
    const auto state = [&](auto&& io) { return io("search", search)("spent", spent_)("precedent", warm_start_); };
    if (const Value* const earlier = step_.checkpoint.outcome_of(search_name)) {
        state(FieldRestorer{earlier});
        monitor_.go_on_from(spent_.wall_seconds, 0);
    }
    const StopRule& stop = scenario.stop;
    const double search_budget = stop.events    ? share_for_search * static_cast<double>(*stop.events)
                                 : stop.seconds ? HUGE_VAL
                                                : events_for_search_if_unlimited;
    for (;;) {
        Scenario stage = refined(scenario, search.next());
        stage.problem.model.options.seed = derive_seed(scenario.problem.model.options.seed, spent_.stages);
        const std::string name = step_.name + "." + std::to_string(spent_.stages);
        const double left = search_budget - static_cast<double>(spent_.cost.events);
        if (stage.is_rough()) {
            stage.stop.replications.reset();
            stage.stop.events = static_cast<std::uint64_t>(std::clamp(left, 1.0, search.most_events()));
        }
        monitor_.begin_stage();
        Estimation found = stage.is_rough() ? run(stage, {std::nullopt, nullptr, step_.checkpoint, name})
                                            : run(stage, {step_.shard, step_.cluster, step_.checkpoint, name});
        if (!stage.is_rough() && !found.is_off_aim) {
            return with_earlier_stages(std::move(found));
        }
        Cost cost = found.overhead;
        cost += found.summary.cost;
        search.take_in(stage, found.summary, static_cast<double>(cost.events));
        const bool is_spent = static_cast<double>(cost.events) >= left && search.next().is_rough;
        if (monitor_.time_spent() >= 1 || is_spent || search.is_under_tail() || spent_.stages == most_stages) {
            found.search_failure = search.failure_text();
            found.ended = found.ended == StopReason::precision ? StopReason::events : found.ended;
            return with_earlier_stages(std::move(found));
        }
        ++spent_.stages;
        spent_.cost += cost;
        spent_.pilot.insert(spent_.pilot.end(), found.pilot.begin(), found.pilot.end());
        spent_.cpu_seconds += pool_->cpu_seconds();
        spent_.wall_seconds = monitor_.wall_seconds();
        step_.checkpoint.finish(search_name, state(FieldSaver{}).object);
    }
}

} // namespace ramify::detail
