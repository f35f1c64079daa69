#include "runner/run/result.hpp"

#include "runner/explanation/explanation.hpp"
#include "runner/explanation/network.hpp"
#include "runner/io/result_json.hpp"
#include "runner/io/seal.hpp"
#include "runner/io/version.hpp"
#include "runner/run/answer.hpp"
#include "runner/run/verdict.hpp"
#include "splitting/methods/saved_format.hpp"
#include "splitting/saving/fields.hpp"
#include "splitting/statistics/interval.hpp"

#include <algorithm>
#include <chrono>

namespace ramify::detail {
namespace {

/// An event that is commoner than this can be watched in a plain trace, so it is explained only on request.
constexpr double rare = 0.01;

results::Estimate estimate_of(const Answer& answer, bool trusted) {
    results::Estimate entry{.estimate = answer.estimate, .interval = {}, .relative_half_width = {}, .trusted = trusted};
    if (answer.interval) {
        entry.interval = {answer.interval->low, answer.interval->high};
        entry.relative_half_width = answer.interval->relative_half_width;
    }
    return entry;
}

class Intervals {
public:
    Intervals(double confidence, const Estimation& run, const Verdict& verdict)
        : quantile_(quantile(confidence, run.summary.scores.count())),
          events_(static_cast<double>(run.summary.cost.events + run.overhead.events)), unbiased_(verdict.unbiased) {}

    [[nodiscard]] results::Estimate judged(const Scores& scores, Bounds bounds) const {
        return estimate_of(scores.exposure() != 0 ? answer_of(scores.statistics(), quantile_, bounds) : Answer{},
                           unbiased_ && failed_check_of(scores) == FailedCheck::none);
    }

    [[nodiscard]] results::TailPoint tail_point(const TailEstimate& point) const {
        const Answer answer = answer_of(point.chance, quantile_, probability_bounds);
        return {estimate_of(answer, unbiased_ && answer.failed == FailedCheck::none), point.above, gain(point.chance)};
    }

    /// Those whose intervals lie within the trusted part of the tail.
    [[nodiscard]] std::vector<results::Percentile> percentiles(std::span<const TailEstimate> tail,
                                                               double trusted_up_to) const {
        std::vector<results::Percentile> list;
        for (int decade = 1; decade <= 77; ++decade) { // no rarer point is trusted
            const double chance = 1 / std::pow(10.0, decade);
            const Percentile found = percentile_of(tail, chance, quantile_);
            if (found.failed == FailedCheck::none && found.interval && found.interval->high <= trusted_up_to) {
                list.push_back({estimate_of(found, true), chance});
            }
        }
        return list;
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
    case MeasureKind::mean_time: return Kind::mean_time;
    case MeasureKind::hit: break;
    }
    return Kind::hit_probability;
}

Bounds bounds_of(const MeasureEntry& measure, const Scores& scores) {
    return measure.kind == MeasureKind::time_share ? probability_bounds : bounds_of(scores);
}

void put_tail(results::Measure& into, const std::vector<TailEstimate>& tail, const TailGrid& grid,
              const Intervals& intervals) {
    into.has_tail = true;
    bool doubted = false;
    double last_chance = 1;
    for (const TailEstimate& point : tail) {
        // The tail is a step function, and a point where it does not fall says nothing new.
        if (point.chance.nonzero == 0 || !grid.is_listed(grid.bin(point.above)) ||
            point.chance.ratio == std::exchange(last_chance, point.chance.ratio)) {
            continue;
        }
        results::TailPoint entry = intervals.tail_point(point);
        // Near 1 it is the values under the point that are rare, which says nothing about the points further out.
        doubted = doubted || (!entry.trusted && entry.estimate < 0.5);
        entry.trusted = entry.trusted && !doubted;
        into.trusted_up_to = entry.trusted ? point.above : into.trusted_up_to;
        into.tail.push_back(entry);
    }
    if (into.trusted_up_to) {
        into.percentiles = intervals.percentiles(tail, *into.trusted_up_to);
    }
}

void distrust(results::Measure& measure) {
    measure.trusted = false;
    measure.trusted_up_to.reset();
    measure.percentiles.clear();
    for (results::TailPoint& point : measure.tail) {
        point.trusted = false;
    }
}

std::vector<results::Measure> measures_of(const Scenario& scenario, const Estimation& run, const Catalog& catalog,
                                          const results::Estimate& headline, const Intervals& intervals) {
    const Summary& summary = run.summary;
    std::vector<results::Measure> measures;
    for (std::size_t index = 0; index < catalog.measures.size(); ++index) {
        const MeasureEntry& measure = catalog.measures[index];
        const bool aimed = index == scenario.problem.measure;
        const bool measured = index < summary.measures.size() && !measure.ends_paths();
        if (!aimed && !measured) {
            continue;
        }
        results::Measure& entry = measures.emplace_back();
        entry.name = measure.name;
        entry.kind = public_kind(measure.kind);
        entry.unit = measure.unit;
        const bool is_headline = aimed && !scenario.problem.model.above && !scenario.tail_probability;
        entry.is_measured = is_headline || measured;
        if (entry.is_measured) {
            static_cast<results::Estimate&>(entry) =
                is_headline ? headline
                            : intervals.judged(summary.measures[index].scores,
                                               bounds_of(measure, summary.measures[index].scores));
        }
        if (measured && measure.quantity && measure.quantity->has_tail) {
            const TailGrid& grid = measure.quantity->grid;
            put_tail(entry, aimed ? aimed_tail(scenario, summary) : summary.measures[index].tail_estimates(grid), grid,
                     intervals);
        }
        if (run.replay && run.replay->contradiction(index, entry.interval)) {
            distrust(entry);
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
    if (const auto plan = restored_plan(*scenario.method, run.plan); plan && plan->is_plain()) {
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
        return {scores.nonzero(), scores.effective_size(), {}, {}};
    }
    return {scores.nonzero(), scores.effective_size(), scores.statistics().variance_of_variance, scores.tail_index()};
}

void put_method(RunResult& result, const Scenario& scenario, const Estimation& run) {
    result.why_this_plan = run.choice;
    result.unforced_sites = run.found.unforced_channels;
    for (const PilotRow& row : run.pilot) {
        result.pilot.push_back({row.phase, row.events, row.hits, row.decision});
    }
    if (const auto plan = restored_plan(*scenario.method, run.plan)) {
        result.plan = recorded_plan(stated_plan(*scenario.method, *plan));
        result.levels = levels_of(plan->paths, run.summary);
        result.restart_analysis = analysis_of(*plan, run.summary);
    }
}

/// The estimate as the replications doubled.
std::vector<results::InterimEstimate> convergence_of(const Scenario& scenario, const Estimation& run) {
    if (scenario.tail_probability) {
        return {}; // the history is of the scores alone
    }
    const Bounds bounds = bounds_of(scenario, run.summary.scores);
    std::vector<RatioStatistics> history = run.batch_sums.history();
    if (const Scores& scores = run.summary.scores;
        scores.exposure() != 0 && (history.empty() || history.back().count < scores.count())) {
        history.push_back(scores.statistics());
    }
    std::vector<results::InterimEstimate> list;
    for (const RatioStatistics& statistics : history) {
        if (const auto interval = answer_of(scenario, statistics, bounds).interval;
            interval && statistics.nonzero > 1) {
            list.push_back({statistics.count, interval->estimate, {interval->low, interval->high}});
        }
    }
    return list;
}

/// The shares of a run that cannot be trusted would be as doubtful as its estimate, and a shard's are made on merging.
void put_explanation(RunResult& result, const Scenario& scenario, const Estimation& run, WorkerPool& pool) {
    const Scores& scores = run.summary.scores;
    const auto plan = restored_plan(*scenario.method, run.plan);
    if (!result.trusted || scenario.aims_at_mean() || scores.has_negative() || !plan || plan->is_population()) {
        return;
    }
    if (scenario.histories ? *scenario.histories == 0
                           : !scenario.problem.mean_time && scores.statistics().ratio > rare) {
        return;
    }
    const auto start = std::chrono::steady_clock::now();
    const double cpu_seconds = pool.cpu_seconds() + thread_cpu_seconds();
    result.explanation = explain({*plan, run.summary, run.summary.cost.work() + run.overhead.work(), scenario.histories,
                                  scenario.stop.confidence},
                                 pool);
    if (pool.supervisor().time_spent() == HUGE_VAL) {
        result.explanation.reset();
        result.stopped_by = StopReason::interrupt;
        result.warnings.emplace_back("The run was interrupted after its estimate, so that is not explained.");
    }
    result.cpu_seconds += pool.cpu_seconds() + thread_cpu_seconds() - cpu_seconds;
    result.wall_seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

} // namespace

RunResult result_of(const Scenario& scenario, const Estimation& run, WorkerPool& pool) {
    const Catalog& catalog = pool.first_worker().engine().catalog();
    const Answer answer = run.search_failure.empty() ? answer_of(scenario, run.summary) : Answer{};
    const Verdict verdict = judge(scenario, run, answer);
    const Scores& scores = run.summary.scores;
    const Intervals intervals{scenario.stop.confidence, run, verdict};

    RunResult result;
    static_cast<results::Estimate&>(result) = estimate_of(answer, verdict.trusted);
    result.version = version;
    result.converged = verdict.converged;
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
    result.convergence = convergence_of(scenario, run);
    result.measures = measures_of(scenario, run, catalog, result, intervals);
    result.logs = logs_of(run.summary, catalog);
    result.time_unit = catalog.time_unit;
    result.notes = scenario.notes;
    if (!run.is_shard) {
        put_explanation(result, scenario, run, pool);
    }
    // A replay may have constructed the model anew.
    result.network = network_of(pool.first_worker().engine().catalog(), result);
    return result;
}

results::Shard shard_of(Shard shard, const Scenario& scenario, Estimation run) {
    if (!scenario.stop.replications) {
        run.batch_sums.join_blocks();
    }
    Value value = saved(shard);
    value["scenario"] = scenario.filled;
    value["run"] = saved(run);
    seal(value);
    return recorded_shard(value);
}

void note_changed_model(RunResult& result) {
    result.trusted = result.converged = false;
    result.warnings.emplace_back(changed_model_warning);
    result.explanation.reset();
    std::ranges::for_each(result.measures, distrust);
    if (result.shard) {
        result.shard->as_value["run"]["model_changed"] = true;
        seal(result.shard->as_value);
    }
}

bool falls_short(const RunResult& result) {
    // The precision is a matter for the merged shards.
    const bool precision_asked = !result.shard && (result.scenario.precision || result.scenario.half_width);
    const bool cut_short = (result.replications == 0 && result.stopped_by != StopReason::replications) ||
                           result.stopped_by == StopReason::memory || !result.missing_shards.empty();
    return !result.converged && (precision_asked || cut_short);
}

} // namespace ramify::detail
