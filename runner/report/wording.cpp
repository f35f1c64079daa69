#include "runner/report/wording.hpp"

#include "kernel/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/scenario/variation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

std::string rounded_text(double number, const results::Estimate& entry) {
    const double width = entry.relative_half_width.value_or(0);
    const int digits =
        width > 0 && std::isfinite(width) ? std::clamp(static_cast<int>(std::ceil(-std::log10(width))) + 2, 2, 10) : 3;
    return fmt::format("{:.{}g}", number, digits);
}

const RunResult& empty_result() {
    static const RunResult empty;
    return empty;
}

/// "At 21 it is 5e-10 ± 4%.", from the last run at that value.
std::string evidence_text(const SizingResult& sizing, std::optional<double> value) {
    std::string text;
    for (const StudyPoint& point : sizing.points) {
        if (is_at(point, value)) {
            text = fmt::format(" At {} it is {}.", number_text(value.value_or(0)), estimate_text(point));
        }
    }
    return text;
}

std::string known_sides_text(const SizingResult& sizing, const std::string& name) {
    return (sizing.holds_at ? fmt::format("It is met at {} = {}", name, number_text(*sizing.holds_at))
                            : "No value was shown to meet it") +
           (sizing.fails_at ? ", and it is missed at " + number_text(*sizing.fails_at)
                            : ", and none was shown to miss it");
}

} // namespace

bool is_quantity(const results::Measure& measure) {
    return measure.kind == results::Measure::Kind::tally || measure.kind == results::Measure::Kind::gauge;
}

const results::Measure* aimed_measure(const RunResult& result) {
    const auto found = std::ranges::find(result.measures, result.scenario.measure, &results::Measure::name);
    return found != result.measures.end() ? &*found : nullptr;
}

std::string aim_text(const RunResult& result) {
    const results::Scenario& scenario = result.scenario;
    const results::Measure* const measure = aimed_measure(result);
    const bool is_mean = measure != nullptr && is_quantity(*measure);
    const std::string text = scenario.above ? fmt::format("P({} > {})", scenario.measure, number_text(*scenario.above))
                                            : (is_mean ? "mean " : "") + scenario.measure;
    const std::optional<double> horizon = result.plan ? result.plan->finite_horizon : std::nullopt;
    return horizon ? text + " up to time " + number_text(*horizon) : text;
}

std::string estimate_text(const results::Estimate& entry) {
    if (!entry.estimate) {
        return "no hits";
    }
    std::string text = rounded_text(*entry.estimate, entry);
    if (entry.interval) {
        const double percent = 100 * entry.relative_half_width.value_or(0);
        text += percent < 10 ? fmt::format(" ± {:.2g}%", percent) : fmt::format(" ± {:.0f}%", percent);
    }
    return text + (entry.trusted ? "" : " (not to be trusted)");
}

std::string estimate_text(const RunResult& result) {
    if (!result.estimate && result.replications == 0) {
        return "no estimate";
    }
    return estimate_text(static_cast<const results::Estimate&>(result)) +
           (result.estimate && !result.approximation.empty() ? " (an approximation)" : "");
}

std::string estimate_text(const StudyPoint& point) {
    return point.result ? estimate_text(*point.result) : "failed";
}

std::string interval_text(const results::Estimate& entry) {
    return entry.interval
               ? rounded_text(entry.interval->low, entry) + " to " + rounded_text(entry.interval->high, entry)
               : "";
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

bool is_at(const StudyPoint& point, std::optional<double> value) {
    return value && item(point.values, 0) == *value;
}

std::string sizing_text(const SizingResult& sizing) {
    const std::string name = sizing.varied.empty() ? "" : short_path(sizing.varied.front());
    const std::string goal = fmt::format("{} under {:g}", aim_text(first_result(sizing)), sizing.target);
    const std::string range =
        fmt::format("{} from {} to {}", name, number_text(sizing.range.low), number_text(sizing.range.high));
    const std::string evidence = evidence_text(sizing, sizing.holds_at) + evidence_text(sizing, sizing.fails_at);
    const std::string sure =
        evidence + fmt::format(" This holds at {:g}% confidence, if the measure moves one way with {}.",
                               100 * sizing.confidence, name);
    using enum SizingResult::Outcome;
    switch (sizing.outcome) {
    case found:
        return fmt::format("{} = {} is the {} that keeps {}.{}", name, number_text(sizing.value.value_or(NAN)),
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
