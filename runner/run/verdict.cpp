#include "runner/run/verdict.hpp"

#include "splitting/methods/saved_format.hpp"
#include "splitting/statistics/interval.hpp"

#include <fmt/format.h>

namespace ramify::detail {
namespace {

std::string advice(const Scenario& scenario, const Estimation& run) {
    return scenario.method->advice(scenario.problem, run.summary.scores, run.fell_short);
}

std::string failed_check_text(FailedCheck failed, const Estimation& run) {
    const Scores& scores = run.summary.scores;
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
            scores.tail_index(), most_tail_index, scores.statistics().skewness < 0 ? "high" : "low");
    default:
        return fmt::format(
            "A few replications decide the variance (variance of the variance {:.2f}; the limit is {}), so "
            "the interval cannot be trusted.",
            scores.statistics().variance_of_variance, most_variance_of_variance);
    }
}

/// A budget always cuts some replication short. That matters only if it was long beside all the others.
std::string drop_text(const Scenario& scenario, const Estimation& run) {
    const Summary& summary = run.summary;
    if (run.ended == StopReason::memory) {
        return fmt::format(
            "A replication needed more than {} MiB for its snapshots and was dropped, which biases the rest "
            "low, so the run ended there. Use fewer levels or particles, or raise limits.snapshots_mb.",
            scenario.problem.snapshot_bytes >> 20U);
    }
    const auto dropped = static_cast<double>(summary.dropped_events);
    const auto others = static_cast<double>(summary.cost.events - summary.dropped_events);
    if (dropped > others / 10 && dropped * static_cast<double>(summary.scores.count()) >= 5 * others) {
        return fmt::format(
            "A replication was dropped unfinished after {:.3g} events, {:.0f}% of the run, which biases the "
            "rest low. The factors may be too high for this importance function.",
            dropped, 100 * dropped / (dropped + others));
    }
    return {};
}

/// A way matters if it could move the estimate by a standard error, and the run cannot have met it often.
std::string neglect_text(const Estimation& run, const Method& plan) {
    const Scores& scores = run.summary.scores;
    std::vector<Way> ways = run.found.ways;
    if (plan.paths().has_levels()) {
        std::ranges::transform(run.found.side_routes, std::back_inserter(ways), &SideRoute::way);
    }
    const Way way = undersampled(ways, {std::abs(scores.exposure()), static_cast<double>(run.summary.cost.events),
                                        static_cast<double>(scores.count())});
    if (way.estimate == HUGE_VAL) {
        return fmt::format(
            "After a rare outcome of {}, the event is much likelier, for longer than a run can follow. The "
            "estimate is likely too low. Try a larger budget, or estimate the measure in that state on its own.",
            way.site);
    }
    if (way.estimate == 0 || scores.exposure() == 0) {
        return {};
    }
    const RatioStatistics statistics = scores.statistics();
    const Interval interval = interval_of(statistics, quantile(0.95, scores.count()));
    if (way.estimate <=
        (plan.traits().biases_draws ? 2 * std::abs(statistics.ratio) : (interval.high - interval.low) / 4)) {
        return {};
    }
    return fmt::format(
        "A rare outcome of {}, leads to the event, with about {:.1g}, and this run can hardly have met it, so the "
        "estimate is likely too low. {}",
        way.site, way.estimate,
        plan.paths().forcing ? "Try a larger budget."
                             : "The methods auto and learned force such outcomes, in a model with an importance "
                               "function or an observable.");
}

std::string slow_timer_text(const Estimation& run) {
    return run.found.slow_timer.empty()
               ? ""
               : fmt::format(
                     "A replication is over before the end of {}, so what comes after it is missing from the estimate. "
                     "Raise method.warm_up, or leave it to the pilot.",
                     run.found.slow_timer);
}

std::string missing_text(const std::vector<std::uint64_t>& shards) {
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
    return fmt::format("{} {} {} missing. If a job was ended for taking too long, the others are biased low, so run "
                       "what is missing and merge again.",
                       shards.size() == 1 ? "Shard" : "Shards", list, shards.size() == 1 ? "is" : "are");
}

std::string shortfall_text(const StopRule& stop, const Estimation& run, double reached) {
    const char* const limit = run.ended == StopReason::replications ? "replications"
                              : run.ended == StopReason::events     ? "events"
                                                                    : "seconds";
    const std::string cause = run.ended == StopReason::interrupt ? "The run was interrupted"
                                                                 : fmt::format("The budget (stop.{}) ended", limit);
    const double asked = stop.precision.value_or(reached);
    return fmt::format("{} at ±{:.3g}%, short of the ±{:.3g}% asked for, which takes about {:.2g} times as long.",
                       cause, 100 * reached, 100 * asked, std::max(1.1, std::pow(reached / asked, 2)));
}

} // namespace

Verdict judge(const Scenario& scenario, const Estimation& run) {
    Verdict verdict;
    const Scores& scores = run.summary.scores;
    if (run.ended == StopReason::interrupt && scores.count() == 0) {
        verdict.warnings = {"The run was interrupted before its first replication, so there is no estimate."};
        return verdict;
    }
    const auto plan = restored_plan(*scenario.method, run.plan);
    if (!plan) {
        verdict.warnings = {"There is no estimate: " + run.unsettled +
                            " did not settle to a steady state within the budget. An unstable queue never does. If the "
                            "model is stable, allow more time, or set method.warm_up or method.finite_horizon."};
        return verdict;
    }
    const Traits traits = plan->traits();
    if (const FailedCheck failed = failed_check_of(scores); failed != FailedCheck::none) {
        verdict.warnings.push_back(failed_check_text(failed, run) + " " + advice(scenario, run));
    }
    for (const std::string& text : {drop_text(scenario, run), neglect_text(run, *plan), slow_timer_text(run)}) {
        if (!text.empty()) {
            verdict.warnings.push_back(text);
        }
    }
    if (run.fell_short && !traits.shortfall.empty() && verdict.warnings.empty()) {
        verdict.warnings.emplace_back(traits.shortfall);
    }
    const std::string drifting = find_drift(run.summary, run.drift_signals);
    if (!drifting.empty()) {
        verdict.warnings.push_back(
            "The model was not in its steady state: " + drifting +
            " still changed after the warm-up, so the estimate is biased. Raise method.warm_up or "
            "the budget, and check that the model is stable.");
    }
    if (run.model_changed) {
        verdict.warnings.emplace_back(
            "The program does not simulate as it did when the checkpoint was saved, so the estimate may mix two "
            "models. If the model was changed, delete the checkpoint and run again.");
    }
    if (!run.missing_shards.empty()) {
        verdict.warnings.push_back(missing_text(run.missing_shards));
    }
    verdict.unbiased = drifting.empty() && !run.model_changed && drop_text(scenario, run).empty() &&
                       neglect_text(run, *plan).empty() && run.found.slow_timer.empty();
    verdict.trusted = verdict.converged = verdict.warnings.empty();
    if (verdict.trusted && scenario.stop.precision) {
        const double reached =
            interval_of(scores.statistics(), quantile(scenario.stop.confidence, scores.count())).relative_half_width;
        verdict.converged = reached <= *scenario.stop.precision;
        if (!verdict.converged && !run.is_shard) {
            verdict.warnings.push_back(shortfall_text(scenario.stop, run, reached));
        }
    }
    return verdict;
}

} // namespace ramify::detail
