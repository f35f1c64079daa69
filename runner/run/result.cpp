#include "runner/run/result.hpp"

#include "runner/io/documents.hpp"
#include "runner/run/verdict.hpp"
#include "splitting/methods/saved_format.hpp"
#include "splitting/statistics/interval.hpp"

#include <algorithm>
#include <array>

namespace ramify::detail {
namespace {

class Intervals {
public:
    Intervals(double confidence, const Estimation& run, const Verdict& verdict)
        : quantile_(quantile(confidence, run.summary.scores.count())),
          events_(static_cast<double>(run.summary.cost.events + run.overhead.events)),
          widening_(run.summary.scores.leap_widening()), unbiased_(verdict.unbiased) {}

    /// Adds `estimate`, `interval` and `relative_half_width`, which are null where the data give none.
    void put(Value& into, const std::optional<RatioStatistics>& statistics, bool is_probability) const {
        for (const char* key : {"estimate", "interval", "relative_half_width"}) {
            into[key] = Value{};
        }
        if (!statistics || statistics->nonzero == 0) {
            return;
        }
        into["estimate"] = statistics->ratio;
        if (const Interval interval = interval_of(*statistics, quantile_); std::isfinite(interval.high)) {
            into["interval"] = is_probability ? Value::list({std::max(0.0, interval.low), std::min(1.0, interval.high)})
                                              : Value::list({interval.low, interval.high});
            into["relative_half_width"] = interval.relative_half_width;
        }
    }

    [[nodiscard]] Value of(const NumeratorSums<double>& top, const DenominatorSums& bottom, bool is_probability,
                           Value into) const {
        const auto statistics = bottom.y != 0 ? std::optional{widened(top, bottom)} : std::nullopt;
        put(into, statistics, is_probability);
        into["trusted"] = unbiased_ && statistics && failed_check_of(*statistics) == FailedCheck::none;
        return into;
    }

    /// Equation 13 of Akyamaç and Townsend, which takes each event of a plain run as an independent trial.
    [[nodiscard]] Value gain(const NumeratorSums<double>& top, const DenominatorSums& bottom) const {
        const RatioStatistics statistics = widened(top, bottom);
        const double relative_error = statistics.standard_error / statistics.ratio;
        const double gain = (1 - statistics.ratio) / statistics.ratio / (events_ * relative_error * relative_error);
        return std::isfinite(gain) ? gain : Value{};
    }

private:
    /// Leaps are scored for the aimed measure alone, and the others come from the same paths.
    [[nodiscard]] RatioStatistics widened(const NumeratorSums<double>& top, const DenominatorSums& bottom) const {
        RatioStatistics statistics = ratio_statistics(top, bottom);
        statistics.standard_error *= widening_;
        return statistics;
    }

    double quantile_, events_, widening_;
    bool unbiased_;
};

const char* kind_name(MeasureKind kind) {
    constexpr std::array names{"time_share", "rate", "ratio", "tally", "gauge", "hit_probability"};
    return names[static_cast<std::size_t>(kind)];
}

bool is_probability(const MeasureEntry& measure) {
    return measure.kind == MeasureKind::time_share || measure.kind == MeasureKind::hit;
}

void put_tail(Value& into, const MeasureEntry& measure, const MeasureSums& sums, const Intervals& intervals,
              double from) {
    Value tail = Value::list();
    Value trusted_up_to;
    bool doubted = false;
    std::size_t bin = sums.tail.first();
    double last_weight = 0;
    for (const NumeratorSums<double>& point : sums.tail.points()) {
        const double edge = measure.quantity->grid.edge(bin++);
        // The tail is a step function, and a point where it does not fall says nothing new.
        if (edge < from || point.nonzero == 0 || point.x == std::exchange(last_weight, point.x)) {
            continue;
        }
        Value entry = intervals.of(point, sums.bottom, true, Value::object({{"above", edge}}));
        doubted = doubted || entry["trusted"].number() == 0;
        trusted_up_to = doubted ? trusted_up_to : edge;
        entry["trusted"] = !doubted;
        entry["gain"] = intervals.gain(point, sums.bottom);
        tail.push_back(std::move(entry));
    }
    into["trusted_up_to"] = trusted_up_to;
    into["tail"] = std::move(tail);
}

Value measures_value(const Scenario& scenario, const Summary& summary, const Catalog& catalog, const Value& headline,
                     const Intervals& intervals) {
    Value measures = Value::object();
    for (std::size_t index = 0; index < catalog.measures.size(); ++index) {
        const MeasureEntry& measure = catalog.measures[index];
        const bool aimed = index == scenario.problem.measure;
        const bool measured = index < summary.measures.size() && measure.kind != MeasureKind::hit;
        if (!aimed && !measured) {
            continue;
        }
        Value entry = Value::object({{"kind", kind_name(measure.kind)}});
        if (!measure.unit.empty()) {
            entry["unit"] = measure.unit;
        }
        if (measured) {
            entry = intervals.of(summary.measures[index].top, summary.measures[index].bottom, is_probability(measure),
                                 entry);
        }
        if (aimed && !scenario.problem.model.above) {
            for (const char* key : {"estimate", "interval", "relative_half_width", "trusted"}) {
                entry[key] = *headline.find(key);
            }
        }
        if (measured && measure.quantity && measure.quantity->has_tail) {
            // A bias may leave out all that cannot pass the threshold.
            const bool is_cut = aimed && !scenario.problem.model.bias.empty();
            put_tail(entry, measure, summary.measures[index], intervals,
                     is_cut ? scenario.problem.model.above.value_or(-never) : -never);
        }
        measures[measure.name] = std::move(entry);
    }
    return measures;
}

Value logs_value(const Summary& summary, const Catalog& catalog) {
    Value logs = Value::object();
    for (std::size_t index = 0; index < std::min(summary.logs.size(), catalog.logs.size()); ++index) {
        std::vector<std::string> columns = catalog.logs[index].columns;
        columns.insert(columns.begin(), "replication");
        logs[catalog.logs[index].name] = Value::object(
            {{"columns", columns}, {"written", summary.logs[index].written}, {"rows", summary.logs[index].rows}});
    }
    return logs;
}

/// A learned factor takes hundreds of values, so its rows span a factor of 10 each.
Value levels_value(const PathPlan& plan, const Summary& summary) {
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
    Value levels = Value::list();
    for (const LevelUsage::Row& row : rows) {
        Value level = Value::object();
        if (!by_decade) {
            const std::vector<double>& factors = plan.levels().factors;
            const auto match = std::ranges::min_element(
                factors, {}, [&](double factor) { return std::abs(factor / plan.rest_factor - row.factor()); });
            if (match != factors.begin()) {
                level["threshold"] = plan.levels().thresholds[static_cast<std::size_t>(match - factors.begin()) - 1];
            }
        }
        level["factor"] = row.factor();
        level["visits"] = row.visits;
        level["share_of_work"] = events > 0 ? static_cast<double>(row.events) / events : 0;
        levels.push_back(std::move(level));
    }
    return levels;
}

Value gain_value(const Scenario& scenario, const Estimation& run) {
    const Summary& summary = run.summary;
    if (const auto plan = restored_plan(*scenario.method, run.plan); plan && plan->traits().is_plain) {
        return Value::object({{"value", 1}, {"how", "This run was plain Monte Carlo."}});
    }
    if (summary.scores.nonzero() < 2 || summary.scores.exposure() == 0) {
        return Value::object({{"value", Value{}}, {"how", "There were too few hits to tell."}});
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
    return Value::object(
        {{"value", plain / ours},
         {"how", "Cost is counted in events, with snapshots and calibration included; " + source + "."}});
}

const char* stop_reason_name(StopReason ended) {
    constexpr std::array names{"precision", "replications", "events",     "seconds",  "memory",
                               "interrupt", "drift",        "heavy_tail", "unsettled"};
    return names[static_cast<std::size_t>(ended)];
}

void put_method(Value& result, const Scenario& scenario, const Estimation& run) {
    const auto plan = restored_plan(*scenario.method, run.plan);
    result["plan"] = plan ? plan->plan_value() : Value{};
    if (!run.choice.empty()) {
        result["why_this_plan"] = run.choice;
    }
    result["levels"] = plan ? levels_value(plan->paths(), run.summary) : Value::list();
    if (const auto analysis = plan ? plan->analysis(run.summary) : std::nullopt) {
        result["restart_analysis"] = *analysis;
    }
}

/// The estimate as the replications doubled.
Value convergence_value(const Estimation& run, double confidence) {
    std::vector<RatioStatistics> history = run.batch_sums.history();
    if (const Scores& scores = run.summary.scores;
        scores.exposure() != 0 && (history.empty() || history.back().count < scores.count())) {
        history.push_back(scores.statistics());
    }
    Value list = Value::list();
    for (const RatioStatistics& statistics : history) {
        if (statistics.nonzero > 1) {
            const Interval interval = interval_of(statistics, quantile(confidence, statistics.count));
            list.push_back(Value::object({{"replications", statistics.count},
                                          {"estimate", interval.estimate},
                                          {"interval", Value::list({interval.low, interval.high})}}));
        }
    }
    return list;
}

} // namespace

Value result_of(const Scenario& scenario, const Estimation& run, const Catalog& catalog) {
    const Verdict verdict = judge(scenario, run);
    const Scores& scores = run.summary.scores;
    const Intervals intervals{scenario.stop.confidence, run, verdict};
    const auto statistics = scores.exposure() != 0 ? std::optional{scores.statistics()} : std::nullopt;

    Value result = new_document("run");
    intervals.put(result, statistics,
                  is_probability(catalog.measures[scenario.problem.measure]) || scenario.problem.model.above);
    result["converged"] = verdict.converged;
    result["trusted"] = verdict.trusted;
    result["warnings"] = verdict.warnings;
    for (const BiasEntry& bias : catalog.biases) {
        if (bias.chosen && !bias.approximation.empty()) {
            result["approximation"] = bias.approximation;
            result["warnings"].push_back(
                "This is an approximation, and the interval does not cover its error: " + bias.approximation + ".");
        }
    }
    result["stopped_by"] = stop_reason_name(run.ended);
    if (!run.missing_shards.empty()) {
        result["missing_shards"] = run.missing_shards;
    }
    result["checks"] =
        Value::object({{"hits", scores.nonzero()},
                       {"effective_sample_size", scores.effective_size()},
                       {"variance_of_variance", statistics ? Value{statistics->variance_of_variance} : Value{}},
                       {"tail_index", statistics ? Value{scores.tail_index()} : Value{}},
                       {"leap_allowance", statistics ? Value{scores.leap_allowance()} : Value{}}});
    result["replications"] = scores.count();
    result["events"] = run.summary.cost.events + run.overhead.events;
    result["calibration_events"] = run.overhead.events;
    result["simulated_time"] = run.summary.cost.time + run.overhead.time;
    result["cpu_seconds"] = run.cpu_seconds;
    result["wall_seconds"] = run.wall_seconds;
    result["gain"] = gain_value(scenario, run);
    result["scenario"] = scenario.filled;
    if (run.importance != scenario.problem.importance) {
        result["scenario"]["importance"] = run.importance;
        result["importance_is_proposed"] = true;
    }
    put_method(result, scenario, run);
    result["convergence"] = convergence_value(run, scenario.stop.confidence);
    Value measures = measures_value(scenario, run.summary, catalog, result, intervals);
    result["measures"] = std::move(measures);
    if (!run.summary.logs.empty()) {
        result["logs"] = logs_value(run.summary, catalog);
    }
    return result;
}

} // namespace ramify::detail
