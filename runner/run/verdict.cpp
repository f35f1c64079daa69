#include "runner/run/verdict.hpp"

#include "runner/io/documents.hpp"
#include "runner/run/answer.hpp"
#include "splitting/methods/list.hpp"
#include "splitting/methods/saved_format.hpp"
#include "splitting/statistics/interval.hpp"

#include <fmt/format.h>

namespace ramify::detail {
namespace {

bool was_left_to_auto(const Scenario& scenario) {
    const Value& method = at(scenario.filled, "method");
    return method == "auto" || at(method, "name") == "auto";
}

/// The side on which the answer lies if the scores are too low.
const char* side_of_low_scores(const Scenario& scenario) {
    return scenario.problem.mean_time ? "high" : "low";
}

/// What to try after a failed check. Only a rare event calls for another method or importance function.
std::string advice(const Scenario& scenario, const Estimation& run, FailedCheck failed) {
    const Scores& scores = run.summary.scores;
    if (scores.count() < least_hits) {
        return "Try a larger budget.";
    }
    if (scores.nonzero() >= least_hits && scenario.aims_at_mean()) {
        return failed == FailedCheck::heavy_tail
                   ? "The quantity itself may have no variance. Aim at its tail, with above or tail_probability."
                   : "Try a larger budget.";
    }
    if (scores.nonzero() == scores.count() && run.summary.cost.copies == 0) {
        return "Try a larger budget.";
    }
    // With nothing to split on, auto hands the run to another method, whose own advice would be to try auto.
    const bool is_handed_on = was_left_to_auto(scenario) && scenario.method->settings().name == "mc";
    return (is_handed_on ? *new_method("auto") : *scenario.method).advice(scenario.problem, scores, run.fell_short);
}

std::string failed_check_text(const Scenario& scenario, const Estimation& run, FailedCheck failed) {
    const Scores& scores = run.summary.scores;
    if (failed != failed_check_of(scores)) {
        return "Too few replications decide the ends of the interval, so it cannot be trusted.";
    }
    switch (failed) {
    case FailedCheck::no_hits:
        if (scores.count() == 0) {
            return "No replication finished, so there is no estimate.";
        }
        return fmt::format("There were no hits in {} replications, so there is no estimate; it is not known to be 0.{}",
                           scores.count(), run.fell_short ? " The pilot did not reach the event either." : "");
    case FailedCheck::few_hits:
        return fmt::format("Only {} replications had a hit, and the interval cannot be trusted with fewer than {}.",
                           scores.nonzero(), least_hits);
    case FailedCheck::heavy_tail:
        return fmt::format(
            "The scores are heavy-tailed (tail index {:.2f}; the limit is {}), so the interval cannot be "
            "trusted and the estimate is likely too {}.",
            scores.tail_index(), most_tail_index,
            (scores.statistics().skewness < 0) != scenario.problem.mean_time ? "high" : "low");
    default:
        return fmt::format(
            "A few replications decide the variance (variance of the variance {:.2f}; the limit is {}), so "
            "the interval cannot be trusted.",
            scores.statistics().variance_of_variance, most_variance_of_variance);
    }
}

/// A budget always cuts some replication short. That matters only if it was long beside all the others.
std::string drop_text(const Scenario& scenario, const Estimation& run, const Plan& plan) {
    const Summary& summary = run.summary;
    if (run.ended == StopReason::memory) {
        return fmt::format(
            "A replication needed more than {} MiB for its snapshots and was dropped, which biases the rest "
            "{}, so the run ended there. Raise limits.snapshots_mb{}.",
            scenario.problem.snapshot_bytes >> 20U, side_of_low_scores(scenario),
            plan.is_population() ? ", or lower method.particles" : "");
    }
    const auto dropped = static_cast<double>(summary.dropped_events);
    const auto others = static_cast<double>(summary.cost.events - summary.dropped_events);
    if (dropped > others / 10 && dropped * static_cast<double>(summary.scores.count()) >= 5 * others) {
        const char* const cure = summary.cost.copies == 0     ? "Try a larger budget, so that long ones can finish."
                                 : was_left_to_auto(scenario) ? "Its copies multiplied. Try a larger budget."
                                                              : "The factors may be too high. Try the method auto.";
        return fmt::format("A replication was dropped unfinished after {:.3g} events, {:.0f}% of the run, which biases "
                           "the rest. {}",
                           dropped, 100 * dropped / (dropped + others), cure);
    }
    return {};
}

/// A way matters if it could move the estimate by a standard error, and a run of `times` this length cannot have met it
/// often.
std::optional<Way> neglected_way(const Scenario& scenario, const Estimation& run, const Plan& plan, double times = 1) {
    const Scores& scores = run.summary.scores;
    Way way = undersampled(run.found.ways,
                           {times * std::abs(scores.exposure()), times * static_cast<double>(run.summary.cost.events),
                            times * static_cast<double>(scores.count())});
    if (way.estimate == HUGE_VAL) {
        return way;
    }
    if (way.estimate == 0 || scores.exposure() == 0) {
        return std::nullopt;
    }
    const RatioStatistics statistics = scores.statistics();
    const Interval interval = interval_of(statistics, quantile(0.95, scores.count()));
    // A percentile may lie where the chance is lower than at the run's threshold.
    const double scale = std::min(1.0, scenario.tail_probability.value_or(HUGE_VAL) / std::abs(statistics.ratio));
    // A bias may sample a rare outcome often, in a way that the audit does not see.
    const double allowed =
        plan.is_biased() ? 2 * std::abs(statistics.ratio) : (interval.high - interval.low) / 4 / std::sqrt(times);
    return way.estimate > scale * allowed ? std::optional{way} : std::nullopt;
}

std::string neglect_text(const Scenario& scenario, const Estimation& run, const Plan& plan) {
    const std::optional<Way> way = neglected_way(scenario, run, plan);
    if (!way) {
        return {};
    }
    if (way->estimate == HUGE_VAL) {
        return fmt::format(
            "After a rare outcome of {}, the event is much likelier, for longer than a run can follow. The "
            "estimate is likely too {}. Try a larger budget, or estimate the measure in that state on its own.",
            way->channel, side_of_low_scores(scenario));
    }
    return fmt::format(
        "A rare outcome of {}, leads to the event, with about {:.1g}, and this run can hardly have met it, so the "
        "estimate is likely too {}. {}",
        way->channel, way->estimate, side_of_low_scores(scenario),
        plan.paths.forcing           ? "Try a larger budget."
        : was_left_to_auto(scenario) ? R"(Try a larger budget, or the method {"name": "learned", "forcing": true}.)"
                                     : "The methods auto and learned force such outcomes, in a model with an "
                                       "importance function or an observable.");
}

std::string slow_timer_text(const Scenario& scenario, const Estimation& run) {
    if (run.found.slow_timer.empty()) {
        return {};
    }
    return fmt::format(
        "A replication is over before the end of {}, so what comes after it is missing from the estimate. {}",
        run.found.slow_timer,
        scenario.method->settings().warm_up ? "Raise method.warm_up, or leave it to the pilot."
                                            : "Set method.warm_up to several times that timer's length.");
}

std::string unsettled_text(const Scenario& scenario, const Estimation& run) {
    if (run.unsettled.starts_with("the pilot,")) { // and not a part of the model
        return "There is no estimate: the budget ended before the pilot had found the warm-up. Setting the model up "
               "counts toward stop.seconds. Try a larger budget, or set method.warm_up.";
    }
    return "There is no estimate: " + run.unsettled + " did not settle to a steady state within the budget. " +
           (scenario.problem.mean_time
                ? "A model that wears out never does; the method mc runs each trial to its end, and needs none."
                : "An unstable queue never does. If the model is stable, allow more time, or set method.warm_up or "
                  "method.finite_horizon.");
}

std::string drift_text(const Scenario& scenario, const Estimation& run) {
    const std::string drifting = find_drift(run.summary, run.drift_signals);
    if (drifting.empty()) {
        return {};
    }
    return "The model was not in its steady state: " + drifting +
           " still changed after the warm-up, so the estimate is biased. " +
           (scenario.method->settings().warm_up ? "Raise method.warm_up"
                                                : "Try a larger budget or a longer method.warm_up") +
           ", and check that the model is stable.";
}

std::string replay_text(const Scenario& scenario, const Estimation& run) {
    const Scores& scores = run.summary.scores;
    if (!run.replay || scores.exposure() == 0) {
        return {};
    }
    if (!run.replay->is_finished) {
        return "Half of the budget was too little to play the recordings once as they are, so nothing shows that "
               "resampling keeps what matters in them. Try a larger budget, or cut them with from and to.";
    }
    const Interval interval = interval_of(scores.statistics(), quantile(0.95, scores.count()));
    const std::optional<double> replayed = run.replay->contradiction({}, {{interval.low, interval.high}});
    if (!replayed) {
        return {};
    }
    return fmt::format("Played as they are, the recordings give {:.3g}{}, where their resampled blocks give {:.3g}. "
                       "So the blocks lose what matters here. Try a longer block, or leave it to be chosen.",
                       *replayed, scenario.tail_probability ? " for the chance of a value near the percentile" : "",
                       interval.estimate);
}

/// As in "Shards 0, 2 to 9".
std::string shards_text(const std::vector<std::uint64_t>& shards) {
    std::string list;
    for (auto first = shards.begin(); first != shards.end();) {
        auto last = first;
        while (last + 1 != shards.end() && last[1] == *last + 1) {
            ++last;
        }
        last = last - first < 4 ? first : last;
        list += (list.empty() ? "" : ", ") +
                (last == first ? std::to_string(*first) : fmt::format("{} to {}", *first, *last));
        first = last + 1;
    }
    return (shards.size() == 1 ? "Shard " : "Shards ") + list;
}

std::string missing_text(const std::vector<std::uint64_t>& shards) {
    return fmt::format("{} {} missing. If a job was ended for taking too long, the others are biased low, so run "
                       "what is missing and merge again.",
                       shards_text(shards), shards.size() == 1 ? "is" : "are");
}

std::string shortfall_text(const Precision& asked, const Estimation& run, const Interval& reached) {
    const char* const limit = run.ended == StopReason::replications ? "replications"
                              : run.ended == StopReason::events     ? "events"
                                                                    : "seconds";
    const std::string cause = run.ended == StopReason::interrupt ? "The run was interrupted"
                                                                 : fmt::format("The budget (stop.{}) ended", limit);
    const auto widths = asked.relative ? std::pair{fmt::format("{:.3g}%", 100 * reached.relative_half_width),
                                                   fmt::format("{:.3g}%", 100 * *asked.relative)}
                                       : std::pair{fmt::format("{:.3g}", reached.half_width),
                                                   fmt::format("{:.3g}", asked.absolute.value_or(0))};
    return fmt::format("{} at ±{}, short of the ±{} asked for, which takes about {:.2g} times as long.", cause,
                       widths.first, widths.second, std::max(1.1, std::pow(asked.excess(reached), 2)));
}

} // namespace

bool will_soon_have_met_all_ways(const Scenario& scenario, const Estimation& run, const Plan& plan) {
    constexpr double affordable_times = 4;
    return neglected_way(scenario, run, plan) && !neglected_way(scenario, run, plan, affordable_times);
}

Verdict judge(const Scenario& scenario, const Estimation& run, const Answer& answer) {
    Verdict verdict;
    const Scores& scores = run.summary.scores;
    if (run.ended == StopReason::interrupt && scores.count() == 0) {
        verdict.warnings = {"The run was interrupted before its first replication, so there is no estimate."};
        return verdict;
    }
    const auto plan = restored_plan(*scenario.method, run.plan);
    if (!plan) {
        verdict.warnings = {unsettled_text(scenario, run)};
        return verdict;
    }
    if (!run.search_failure.empty()) {
        verdict.warnings = {run.ended == StopReason::interrupt
                                ? "The run was interrupted in the search for the percentile, so there is no estimate."
                                : run.search_failure};
        return verdict;
    }
    if (answer.failed != FailedCheck::none) {
        verdict.warnings.push_back(failed_check_text(scenario, run, answer.failed) + " " +
                                   advice(scenario, run, answer.failed));
    }
    verdict.unbiased = !run.model_changed;
    for (const std::string& bias :
         {drop_text(scenario, run, *plan), neglect_text(scenario, run, *plan), slow_timer_text(scenario, run),
          drift_text(scenario, run), replay_text(scenario, run)}) {
        if (!bias.empty()) {
            verdict.warnings.push_back(bias);
            verdict.unbiased = false;
        }
    }
    if (run.fell_short && plan->is_biased() && verdict.warnings.empty()) {
        verdict.warnings.emplace_back(
            "In the pilot, a part of the bias gave too few hits of like weight, so its share of the "
            "estimate may be missing. The bias may be too strong or too weak. Try a larger "
            "budget, or the method learned. If the scenario gives method.parameters, leave them out.");
    }
    if (run.model_changed) {
        verdict.warnings.emplace_back(changed_model_warning);
    }
    if (!run.missing_shards.empty()) {
        verdict.warnings.push_back(missing_text(run.missing_shards));
    }
    if (!run.shards_disagree.empty()) {
        verdict.warnings.push_back(run.shards_disagree);
    }
    verdict.trusted = verdict.converged = verdict.warnings.empty();
    if (!run.early_shards.empty()) {
        verdict.warnings.push_back(shards_text(run.early_shards) +
                                   " ended early, so the result has fewer replications than were asked for. Let "
                                   "each finish, and merge again.");
    }
    if (const Precision& asked = scenario.stop.precision; verdict.trusted && asked.is_asked() && answer.interval) {
        verdict.converged = asked.excess(*answer.interval) <= 1;
        if (!verdict.converged && !run.is_shard) {
            verdict.warnings.push_back(shortfall_text(asked, run, *answer.interval));
        }
    }
    return verdict;
}

} // namespace ramify::detail
