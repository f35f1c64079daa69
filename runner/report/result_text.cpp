#include "runner/report/result_text.hpp"

#include "kernel/values/display_unit.hpp"
#include "runner/report/explanation_tables.hpp"
#include "runner/report/wording.hpp"
#include "runner/run/result.hpp"
#include "runner/scenario/variation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr std::size_t most_rows = 12;

/// Evenly spaced rows with both ends, so that a long table stays short.
template <class Row>
std::vector<Row> some_rows(const std::vector<Row>& list) {
    const std::size_t count = list.size();
    const std::size_t shown = std::min(count, most_rows);
    std::vector<Row> rows;
    rows.reserve(shown);
    for (std::size_t row = 0; row < shown; ++row) {
        rows.push_back(list[shown == 1 ? 0 : row * (count - 1) / (shown - 1)]);
    }
    return rows;
}

std::string line(std::string_view label, std::string_view text) {
    return fmt::format("  {:<11}{}\n", label, text);
}

std::string answer_text(const RunResult& result) {
    return aim_text(result) + (result.estimate ? " = " : ": ") + estimate_text(result);
}

std::string headline(const RunResult& result) {
    std::string text = answer_text(result) + "\n";
    if (result.interval) {
        text += line("interval",
                     fmt::format("{}, at {:g}% confidence", interval_text(result), 100 * result.scenario.confidence));
    }
    if (result.shard) {
        return text + line("shard", fmt::format("{}/{}; merge joins the files of --json", result.shard->index,
                                                result.shard->count));
    }
    return text + line("converged", result.converged ? "yes" : "NO");
}

std::string route_text(std::string label, const results::Route& route) {
    std::vector<results::Term> terms = route.terms;
    std::ranges::stable_sort(terms, std::greater{}, &results::Term::influence);
    terms.resize(std::min(terms.size(), most_rows));
    std::string text;
    for (const results::Term& term : terms) {
        if (term.knots.empty() || term.values.empty()) {
            continue;
        }
        text += line(std::exchange(label, ""),
                     fmt::format("{}: influence {:.2f}, factor ×{:.2g} from {:.4g} to {:.4g}",
                                 term.observable.empty() ? "the importance" : term.observable, term.influence,
                                 std::exp(term.values.back() - term.values.front()), term.knots.front(),
                                 term.knots.back()));
    }
    return text;
}

std::string plan_text(const RunResult& result) {
    if (!result.plan) {
        return {};
    }
    std::string text = line("method", method_text(result, *result.plan));
    if (result.importance_is_proposed) {
        text +=
            line("importance", "made from the observables, since the model has no public `double importance() const`");
    }
    for (std::size_t index = 0; index < std::min(result.unforced_sites.size(), most_rows); ++index) {
        text += line(index == 0 ? "not forced" : "", result.unforced_sites[index]);
    }
    for (std::size_t index = 0; index < std::min(result.notes.size(), most_rows); ++index) {
        text += line(index == 0 ? "note" : "", result.notes[index]);
    }
    const std::vector<results::Route>& routes = result.plan->routes;
    for (std::size_t index = 0; index < std::min(routes.size(), most_rows); ++index) {
        text += route_text(routes.size() == 1 ? "learned" : fmt::format("route {}", index + 1), routes[index]);
    }
    return text;
}

std::string other_measures_text(const RunResult& result) {
    std::string text;
    std::size_t count = 0;
    for (const results::Measure& measure : result.measures) {
        if ((measure.name != result.scenario.measure || aims_at_tail(result)) && ++count <= 2 * most_rows) {
            text += fmt::format("  {}{} = {}\n", is_quantity(measure) ? "mean " : "", measure.name,
                                estimate_text(measure, measure.unit));
        }
    }
    if (count > 2 * most_rows) {
        text += fmt::format("  and {} more, which --json gives\n", count - 2 * most_rows);
    }
    return text.empty() ? text : "\nOther measures\n" + text;
}

std::string tail_text(const RunResult& result) {
    const results::Measure* const measure = aimed_measure(result);
    if (!result.scenario.above || measure == nullptr || measure->tail.empty()) {
        return {};
    }
    const auto amount = [&](double value) { return DisplayUnit{value, measure->unit}.text(value, 6); };
    std::string text =
        measure->trusted_up_to ? "\nTail, trusted up to " + amount(*measure->trusted_up_to) + "\n" : "\nTail\n";
    for (const results::TailPoint& point : some_rows(measure->tail)) {
        text += fmt::format("  P({} > {}) = {}", measure->name, amount(point.above), estimate_text(point, ""));
        const double gain = point.gain.value_or(0);
        text += point.trusted && gain > 1 && can_gain(result) ? fmt::format(", gain {:.2g}\n", gain) : "\n";
    }
    return text;
}

std::string titled(const std::string& title, const Table& table) {
    return table.rows.empty() ? "" : "\n" + title + "\n" + table_text(table);
}

std::string percentiles_text(const RunResult& result) {
    const results::Measure* const measure = aimed_measure(result);
    return measure != nullptr ? titled("Percentiles", percentiles_table(*measure)) : "";
}

std::string explanation_text(const RunResult& result, Detail detail) {
    if (!result.explanation) {
        return {};
    }
    const results::Explanation& explanation = *result.explanation;
    const std::string ways = titled(fmt::format("How it happens, from {} histories{}", explanation.histories,
                                                detail == Detail::explained ? "" : " (--explain shows more)"),
                                    ways_table(explanation));
    return detail == Detail::usual
               ? ways
               : ways +
                     titled("The state on the way: the median, and the range of 80% of the histories",
                            bands_table(explanation, result.time_unit)) +
                     titled("One history, drawn at random", history_table(explanation, result.time_unit));
}

/// For those who chose the method themselves; `auto`'s levels are in the JSON.
std::string levels_text(const RunResult& result) {
    const std::size_t count = result.levels.size();
    if (count < 2 || !result.why_this_plan.empty()) {
        return {};
    }
    std::string text = fmt::format("\nLevels{}\n  {:>10} {:>10} {:>10} {:>6}\n",
                                   count > most_rows ? fmt::format(" ({} of {})", most_rows, count) : "", "threshold",
                                   "factor", "visits", "work");
    for (const results::Level& level : some_rows(result.levels)) {
        text += fmt::format("  {:>10} {:>10.3g} {:>10.3g} {:>5.1f}%\n",
                            level.threshold ? fmt::format("{:g}", *level.threshold) : "", level.factor,
                            static_cast<double>(level.visits), 100 * level.share_of_work);
    }
    return text;
}

std::string analysis_text(const RunResult& result) {
    const Value analysis = result.restart_analysis.value_or(Value{});
    std::string text;
    for (std::size_t index = 0; index < analysis.keys().size(); ++index) {
        text += fmt::format("{}{} = {:.3g}", index % 5 == 0 ? "\n  " : ", ", analysis.keys()[index],
                            analysis.items()[index].number());
    }
    return text.empty() ? text : "\nAnalysis of the threshold" + text + "\n";
}

std::string pilot_text(const RunResult& result) {
    Table table{{"phase", "events", "hits", "decision"}};
    for (const results::PilotRound& round : result.pilot) {
        table.rows.push_back({round.phase, std::to_string(round.events), std::to_string(round.hits), round.decision});
    }
    return titled("The rounds of the pilot", table);
}

std::string run_text(const RunResult& result, Detail detail) {
    const std::string gain = gain_text(result);
    return headline(result) + plan_text(result) + line("cost", cost_text(result)) +
           (gain.empty() ? "" : line("gain", gain)) + explanation_text(result, detail) + percentiles_text(result) +
           other_measures_text(result) + tail_text(result) + levels_text(result) + analysis_text(result) +
           (detail == Detail::explained ? pilot_text(result) : "");
}

} // namespace

std::string point_text(const StudyPoint& point) {
    const RunResult& result = result_at(point);
    const bool is_wide = result.trusted && result.stopped_by != StopReason::interrupt && falls_short(result);
    return fmt::format("{}:  {}{}\n", values_text(point.values),
                       point.result ? answer_text(result) : estimate_text(point), is_wide ? " (not converged)" : "");
}

std::string closing_text(const AnyResult& result, Detail detail) {
    if (const auto* const run = std::get_if<RunResult>(&result)) {
        return run_text(*run, detail);
    }
    const auto* const sizing = std::get_if<SizingResult>(&result);
    return sizing != nullptr ? "\n" + sizing_text(*sizing) + "\n" : "";
}

std::string whole_text(const AnyResult& result, Detail detail) {
    std::string text;
    if (const StudyResult* const study = study_in(result)) {
        for (const StudyPoint& point : study->points) {
            text += point_text(point);
        }
    }
    return text + closing_text(result, detail);
}

} // namespace ramify::detail
