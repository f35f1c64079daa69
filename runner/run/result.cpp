#include "runner/run/result.hpp"

#include "runner/io/archive.hpp"
#include "runner/io/result_json.hpp"
#include "runner/io/version.hpp"
#include "runner/run/verdict.hpp"
#include "splitting/methods/saved_format.hpp"
#include "splitting/statistics/interval.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

std::optional<RatioStatistics> statistics_of(const Scores& scores) {
    return scores.exposure() != 0 ? std::optional{scores.statistics()} : std::nullopt;
}

class Intervals {
public:
    Intervals(double confidence, const Estimation& run, const Verdict& verdict)
        : quantile_(quantile(confidence, run.summary.scores.count())),
          events_(static_cast<double>(run.summary.cost.events + run.overhead.events)), unbiased_(verdict.unbiased) {}

    /// Leaves empty what the data do not give, and does not judge the interval.
    [[nodiscard]] results::Estimate of(const std::optional<RatioStatistics>& statistics, Bounds bounds) const {
        results::Estimate entry;
        if (!statistics || statistics->nonzero == 0) {
            return entry;
        }
        entry.estimate = statistics->ratio;
        if (const Interval interval = interval_of(*statistics, quantile_, bounds);
            std::isfinite(statistics->standard_error)) {
            entry.interval = {interval.low, interval.high};
            entry.relative_half_width = interval.relative_half_width;
        }
        return entry;
    }

    [[nodiscard]] results::Estimate judged(const Scores& scores, Bounds bounds) const {
        results::Estimate entry = of(statistics_of(scores), bounds);
        entry.trusted = unbiased_ && failed_check_of(scores) == FailedCheck::none;
        return entry;
    }

    [[nodiscard]] results::TailPoint tail_point(double edge, const RatioStatistics& statistics) const {
        results::TailPoint point{of(statistics, probability_bounds), edge, gain(statistics)};
        point.trusted = unbiased_ && failed_check_of(statistics) == FailedCheck::none;
        return point;
    }

private:
    /// Equation 13 of Akyamaç and Townsend, which takes each event of a plain run as an independent trial.
    [[nodiscard]] std::optional<double> gain(const RatioStatistics& statistics) const {
        const double relative_error = statistics.standard_error / statistics.ratio;
        const double gain = (1 - statistics.ratio) / statistics.ratio / (events_ * relative_error * relative_error);
        return std::isfinite(gain) && std::isfinite(relative_error) ? std::optional{gain} : std::nullopt;
    }

    double quantile_, events_;
    bool unbiased_;
};

results::Measure::Kind public_kind(MeasureKind kind) {
    using Kind = results::Measure::Kind;
    switch (kind) {
    case MeasureKind::time_share: return Kind::time_share;
    case MeasureKind::rate: return Kind::rate;
    case MeasureKind::ratio: return Kind::ratio;
    case MeasureKind::tally: return Kind::tally;
    case MeasureKind::gauge: return Kind::gauge;
    case MeasureKind::hit: break;
    }
    return Kind::hit_probability;
}

Bounds bounds_of(const MeasureEntry& measure, const Scores& scores) {
    const bool is_probability = measure.kind == MeasureKind::time_share || measure.kind == MeasureKind::hit;
    return is_probability ? probability_bounds : bounds_of(scores);
}

void put_tail(results::Measure& into, const MeasureEntry& measure, const MeasureSums& sums, const Intervals& intervals,
              double from) {
    into.has_tail = true;
    bool doubted = false;
    std::size_t bin = sums.tail.first();
    double last_weight = 0;
    for (const NumeratorSums<double>& point : sums.tail.points()) {
        const double edge = measure.quantity->grid.edge(bin++);
        // The tail is a step function, and a point where it does not fall says nothing new.
        if (edge < from || point.nonzero == 0 || point.x == std::exchange(last_weight, point.x)) {
            continue;
        }
        results::TailPoint entry = intervals.tail_point(edge, ratio_statistics(point, sums.scores.denominators()));
        // Near 1 it is the values under the point that are rare, which says nothing about the points further out.
        doubted = doubted || (!entry.trusted && entry.estimate < 0.5);
        entry.trusted = entry.trusted && !doubted;
        into.trusted_up_to = entry.trusted ? edge : into.trusted_up_to;
        into.tail.push_back(entry);
    }
}

std::vector<results::Measure> measures_of(const Scenario& scenario, const Summary& summary, const Catalog& catalog,
                                          const results::Estimate& headline, const Intervals& intervals) {
    std::vector<results::Measure> measures;
    for (std::size_t index = 0; index < catalog.measures.size(); ++index) {
        const MeasureEntry& measure = catalog.measures[index];
        const bool aimed = index == scenario.problem.measure;
        const bool measured = index < summary.measures.size() && measure.kind != MeasureKind::hit;
        if (!aimed && !measured) {
            continue;
        }
        results::Measure& entry = measures.emplace_back();
        entry.name = measure.name;
        entry.kind = public_kind(measure.kind);
        entry.unit = measure.unit;
        const bool is_headline = aimed && !scenario.problem.model.above;
        entry.is_measured = is_headline || measured;
        if (entry.is_measured) {
            static_cast<results::Estimate&>(entry) =
                is_headline ? headline
                            : intervals.judged(summary.measures[index].scores,
                                               bounds_of(measure, summary.measures[index].scores));
        }
        if (measured && measure.quantity && measure.quantity->has_tail) {
            // A bias may leave out all that cannot pass the threshold.
            const bool is_cut = aimed && !scenario.problem.model.bias.empty();
            put_tail(entry, measure, summary.measures[index], intervals,
                     is_cut ? scenario.problem.model.above.value_or(-never) : -never);
        }
    }
    return measures;
}

std::vector<results::Log> logs_of(const Summary& summary, const Catalog& catalog) {
    std::vector<results::Log> logs;
    for (std::size_t index = 0; index < std::min(summary.logs.size(), catalog.logs.size()); ++index) {
        std::vector<std::string> columns = catalog.logs[index].columns;
        columns.insert(columns.begin(), "replication");
        logs.push_back({catalog.logs[index].name, columns, summary.logs[index].written, summary.logs[index].rows});
    }
    return logs;
}

/// A learned factor takes hundreds of values, so its rows span a factor of 10 each.
std::vector<results::Level> levels_of(const PathPlan& plan, const Summary& summary) {
    const bool by_decade = !plan.has_levels();
    std::vector<LevelUsage::Row> rows;
    double events = 0;
    const auto decade_of = [&](const LevelUsage::Row& row) { return std::ceil(std::log10(row.factor())); };
    for (const LevelUsage::Row& row : summary.usage.rows()) {
        if (row.visits == 0) {
            continue;
        }
        events += static_cast<double>(row.events);
        if (rows.empty() || !by_decade || decade_of(rows.back()) != decade_of(row)) {
            rows.emplace_back();
        }
        rows.back() += row;
    }
    std::vector<results::Level> levels;
    for (const LevelUsage::Row& row : rows) {
        results::Level& level = levels.emplace_back();
        if (!by_decade) {
            const std::vector<double>& factors = plan.levels().factors;
            const auto match = std::ranges::min_element(
                factors, {}, [&](double factor) { return std::abs(factor / plan.rest_factor - row.factor()); });
            if (match != factors.begin()) {
                level.threshold = plan.levels().thresholds[static_cast<std::size_t>(match - factors.begin()) - 1];
            }
        }
        level.factor = row.factor();
        level.visits = row.visits;
        level.share_of_work = events > 0 ? static_cast<double>(row.events) / events : 0;
    }
    return levels;
}

results::Gain gain_of(const Scenario& scenario, const Estimation& run) {
    const Summary& summary = run.summary;
    if (const auto plan = restored_plan(*scenario.method, run.plan); plan && plan->traits().is_plain) {
        return {1, "This run was plain Monte Carlo."};
    }
    if (summary.scores.nonzero() < 2 || summary.scores.exposure() == 0) {
        return {std::nullopt, "There were too few hits to tell."};
    }
    const double sum = summary.scores.sum();
    const auto count = static_cast<double>(summary.scores.count());
    const double plain_events =
        run.plain_trial_events > 0 ? run.plain_trial_events * count : static_cast<double>(summary.cost.plain_events);
    const double plain =
        plain_events * (summary.plain_square / sum / sum - (scenario.problem.steady() ? 0 : 1 / count));
    const double ours = (summary.cost.work() + run.overhead.work()) * summary.scores.relative_variance();
    const std::string source = scenario.problem.hit ? "the plain variance is p(1 - p) a trial"
                               : scenario.problem.steady()
                                   ? "the plain variance is that of the excursions or cycles in this run, taken as "
                                     "independent, which understates it"
                                   : "the plain variance is estimated from the weighted paths of this run";
    return {plain / ours, "Cost is counted in events, with snapshots and calibration included; " + source + "."};
}

results::Checks checks_of(const Scores& scores) {
    if (scores.exposure() == 0) {
        return {scores.nonzero(), scores.effective_size(), {}, {}, {}};
    }
    return {scores.nonzero(), scores.effective_size(), scores.statistics().variance_of_variance, scores.tail_index(),
            0};
}

void put_method(RunResult& result, const Scenario& scenario, const Estimation& run) {
    result.why_this_plan = run.choice;
    result.unforced_sites = run.found.unforced_sites;
    if (const auto plan = restored_plan(*scenario.method, run.plan)) {
        result.plan = recorded_plan(plan->plan_value());
        result.levels = levels_of(plan->paths(), run.summary);
        result.restart_analysis = plan->analysis(run.summary);
    }
}

/// The estimate as the replications doubled.
std::vector<results::InterimEstimate> convergence_of(const Estimation& run, double confidence, Bounds bounds) {
    std::vector<RatioStatistics> history = run.batch_sums.history();
    if (const Scores& scores = run.summary.scores;
        scores.exposure() != 0 && (history.empty() || history.back().count < scores.count())) {
        history.push_back(scores.statistics());
    }
    std::vector<results::InterimEstimate> list;
    for (const RatioStatistics& statistics : history) {
        if (statistics.nonzero > 1) {
            const Interval interval = interval_of(statistics, quantile(confidence, statistics.count), bounds);
            list.push_back({statistics.count, interval.estimate, {interval.low, interval.high}});
        }
    }
    return list;
}

} // namespace

RunResult result_of(const Scenario& scenario, const Estimation& run, const Catalog& catalog) {
    const Verdict verdict = judge(scenario, run);
    const Scores& scores = run.summary.scores;
    const Intervals intervals{scenario.stop.confidence, run, verdict};
    const Bounds bounds = scenario.problem.model.above ? probability_bounds
                                                       : bounds_of(catalog.measures[scenario.problem.measure], scores);

    RunResult result;
    static_cast<results::Estimate&>(result) = intervals.of(statistics_of(scores), bounds);
    result.version = version;
    result.converged = verdict.converged;
    result.trusted = verdict.trusted;
    result.warnings = verdict.warnings;
    for (const BiasEntry& bias : catalog.biases) {
        if (bias.chosen && !bias.approximation.empty()) {
            result.approximation = bias.approximation;
            result.warnings.push_back(
                "This is an approximation, and the interval does not cover its error: " + bias.approximation + ".");
        }
    }
    result.stopped_by = run.ended;
    result.missing_shards = run.missing_shards;
    result.checks = checks_of(scores);
    result.replications = scores.count();
    result.events = run.summary.cost.events + run.overhead.events;
    result.calibration_events = run.overhead.events;
    result.simulated_time = run.summary.cost.time + run.overhead.time;
    result.cpu_seconds = run.cpu_seconds;
    result.wall_seconds = run.wall_seconds;
    result.gain = gain_of(scenario, run);
    Value filled = scenario.filled;
    if (run.importance != scenario.problem.importance) {
        filled["importance"] = run.importance;
        result.importance_is_proposed = true;
    }
    result.scenario = recorded_scenario(filled);
    put_method(result, scenario, run);
    result.convergence = convergence_of(run, scenario.stop.confidence, bounds);
    result.measures = measures_of(scenario, run.summary, catalog, result, intervals);
    result.logs = logs_of(run.summary, catalog);
    return result;
}

results::Shard shard_of(Shard shard, const Scenario& scenario, const Estimation& run) {
    Value value = saved(shard);
    value["scenario"] = scenario.filled;
    value["run"] = saved(run);
    seal(value);
    return recorded_shard(value);
}

bool falls_short(const RunResult& result) {
    // The precision is a matter for the merged shards.
    const bool precision_asked = !result.shard && result.scenario.precision;
    const bool cut_short = (result.replications == 0 && result.stopped_by != StopReason::replications) ||
                           result.stopped_by == StopReason::memory || !result.missing_shards.empty();
    return !result.converged && (precision_asked || cut_short);
}

} // namespace ramify::detail
