#include "runner/report/wording.hpp"

#include "kernel/values/display_unit.hpp"
#include "kernel/values/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/scenario/variation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

int digits_of(const results::Estimate& entry) {
    const double width = entry.relative_half_width.value_or(0);
    return width > 0 && std::isfinite(width) ? std::clamp(static_cast<int>(std::ceil(-std::log10(width))) + 2, 2, 10)
                                             : 3;
}

std::string percentile_text(const std::string& measure, double tail_probability) {
    constexpr double least_with_countable_nines = 1e-8;
    return tail_probability >= least_with_countable_nines
               ? fmt::format("percentile {:.13g} of {}", 100 - 100 * tail_probability, measure)
               : fmt::format("{} exceeded with chance {}", measure, number_text(tail_probability));
}

const RunResult& empty_result() {
    static const RunResult empty;
    return empty;
}

/// "At 21 it is 5e-10 ± 4%.", from the last run at that value.
std::string evidence_text(const SizingResult& sizing, std::optional<double> value) {
    const StudyPoint* const point = last_point_at(sizing, value);
    return point != nullptr
               ? fmt::format(" At {} it is {}.", exact_text(value.value_or(0), sizing.unit), estimate_text(*point))
               : "";
}

std::string known_sides_text(const SizingResult& sizing, const std::string& name) {
    return (sizing.holds_at ? fmt::format("It is met at {} = {}", name, exact_text(*sizing.holds_at, sizing.unit))
                            : "No value was shown to meet it") +
           (sizing.fails_at ? ", and it is missed at " + exact_text(*sizing.fails_at, sizing.unit)
                            : ", and none was shown to miss it");
}

} // namespace

bool is_quantity(const results::Measure& measure) {
    return measure.kind == results::Measure::Kind::tally || measure.kind == results::Measure::Kind::gauge;
}

bool aims_at_tail(const RunResult& result) {
    return result.scenario.above || result.scenario.tail_probability;
}

const results::Measure* aimed_measure(const RunResult& result) {
    const auto found = std::ranges::find(result.measures, result.scenario.measure, &results::Measure::name);
    return found != result.measures.end() ? &*found : nullptr;
}

std::string aim_text(const RunResult& result) {
    const results::Scenario& scenario = result.scenario;
    const results::Measure* const measure = aimed_measure(result);
    const bool is_mean = measure != nullptr && is_quantity(*measure);
    const std::string unit = measure != nullptr ? measure->unit : "";
    const std::string text = scenario.above
                                 ? fmt::format("P({} > {})", scenario.measure, exact_text(*scenario.above, unit))
                             : scenario.tail_probability ? percentile_text(scenario.measure, *scenario.tail_probability)
                                                         : (is_mean ? "mean " : "") + scenario.measure;
    const std::optional<double> horizon = result.plan ? result.plan->finite_horizon : std::nullopt;
    return horizon ? text + " up to time " + exact_text(*horizon, result.time_unit) : text;
}

std::string answer_unit(const RunResult& result) {
    const results::Measure* const measure = aimed_measure(result);
    return measure != nullptr && !result.scenario.above ? measure->unit : "";
}

std::string estimate_text(const results::Estimate& entry, const std::string& unit) {
    if (!entry.estimate) {
        return "no hits";
    }
    std::string text = DisplayUnit{*entry.estimate, unit}.text(*entry.estimate, digits_of(entry));
    if (entry.interval) {
        const double percent = 100 * entry.relative_half_width.value_or(0);
        text += percent < 10 ? fmt::format(" ± {:.2g}%", percent) : fmt::format(" ± {:.0f}%", percent);
    }
    return text + (entry.trusted ? "" : " (not to be trusted)");
}

std::string estimate_text(const RunResult& result) {
    if (!result.estimate && (result.replications == 0 || result.scenario.tail_probability)) {
        return "no estimate";
    }
    return estimate_text(result, answer_unit(result)) +
           (result.estimate && !result.approximation.empty() ? " (an approximation)" : "");
}

std::string estimate_text(const StudyPoint& point) {
    return point.result ? estimate_text(*point.result) : "failed";
}

std::string interval_text(const results::Estimate& entry, const std::string& unit) {
    const DisplayUnit shown{entry.estimate.value_or(0), unit};
    return entry.interval ? shown.number(entry.interval->low, digits_of(entry)) + " to " +
                                shown.text(entry.interval->high, digits_of(entry))
                          : "";
}

std::string interval_text(const RunResult& result) {
    return interval_text(result, answer_unit(result));
}

std::string method_text(const RunResult& result, const results::Plan& plan) {
    std::string method = plan.name + (plan.forcing ? ", with forcing" : "");
    if (plan.thresholds) {
        const std::size_t count = plan.thresholds->size();
        method += fmt::format(", {} threshold{}", count, count == 1 ? "" : "s");
    }
    if (!plan.bias.empty()) {
        method += ", bias " + plan.bias;
        const Value& parameters = plan.parameters;
        for (std::size_t index = 0; index < parameters.keys().size(); ++index) {
            method += fmt::format(", {} {:.3g}", parameters.keys()[index], parameters.items()[index].number());
        }
        method += fmt::format("; effective sample size {:.0f}", result.checks.effective_sample_size);
    }
    return method + (result.why_this_plan.empty() ? "" : "; " + result.why_this_plan);
}

std::string cost_text(const RunResult& result) {
    return fmt::format("{} replications, {:.3g} events, {:.2f} CPU s, {:.2f} s", result.replications,
                       static_cast<double>(result.events), result.cpu_seconds, result.wall_seconds);
}

bool can_gain(const RunResult& result) {
    return !result.plan || !result.plan->is_plain;
}

std::string gain_text(const RunResult& result) {
    return result.gain.value && can_gain(result) && result.trusted
               ? fmt::format("about {:.2g} over plain Monte Carlo", *result.gain.value)
               : "";
}

const RunResult& result_at(const StudyPoint& point) {
    return point.result ? *point.result : empty_result();
}

const RunResult& first_result(const StudyResult& study) {
    const auto found =
        std::ranges::find_if(study.points, [](const StudyPoint& point) { return point.result.has_value(); });
    return found != study.points.end() ? result_at(*found) : empty_result();
}

const StudyPoint* last_point_at(const SizingResult& sizing, std::optional<double> value) {
    const auto found = std::find_if(sizing.points.rbegin(), sizing.points.rend(), [&](const StudyPoint& point) {
        return value && number_in(item(point.values, 0), sizing.unit) == value;
    });
    return found != sizing.points.rend() ? &*found : nullptr;
}

std::string sizing_text(const SizingResult& sizing) {
    const std::string name = sizing.varied.empty() ? "" : short_path(sizing.varied.front());
    const std::string goal =
        aim_text(first_result(sizing)) + " under " + exact_text(sizing.target, answer_unit(first_result(sizing)));
    const std::string range = fmt::format("{} from {} to {}", name, exact_text(sizing.range.low, sizing.unit),
                                          exact_text(sizing.range.high, sizing.unit));
    const std::string evidence = evidence_text(sizing, sizing.holds_at) + evidence_text(sizing, sizing.fails_at);
    const std::string sure =
        evidence + fmt::format(" This holds at {:g}% confidence, if the measure moves one way with {}.",
                               100 * sizing.confidence, name);
    using enum SizingResult::Outcome;
    switch (sizing.outcome) {
    case found:
        return fmt::format("{} = {} is the {} that keeps {}.{}", name,
                           exact_text(sizing.value.value_or(NAN), sizing.unit),
                           sizing.direction == SizingResult::Direction::least ? "least" : "greatest", goal, sure);
    case whole_range:
        return fmt::format("Every {} keeps {}, so the limit lies outside the range.{}", range, goal, sure);
    case none: return fmt::format("The range holds no answer: no {} keeps {}.{}", range, goal, sure);
    case undecided:
        return fmt::format("The two sides cannot be told apart, for the target of {}. {}.{} Ask for a finer precision "
                           "or a larger budget.",
                           goal, known_sides_text(sizing, name), evidence);
    case failed: return "There is no answer, because a point failed.";
    case interrupted: break;
    }
    return "There is no answer yet: the search was interrupted.";
}

} // namespace ramify::detail
