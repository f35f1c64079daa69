#include "runner/report/wording.hpp"

#include "kernel/text.hpp"
#include "runner/io/documents.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

std::string figure_text(double number, const Value& entry) {
    const double width = at(entry, "relative_half_width").number();
    const int digits =
        width > 0 && std::isfinite(width) ? std::clamp(static_cast<int>(std::ceil(-std::log10(width))) + 2, 2, 10) : 3;
    return fmt::format("{:.{}g}", number, digits);
}

/// "At 21 it is 5e-10 ± 4%.", from the last run at that value.
std::string evidence_text(const Value& sizing, const char* key) {
    std::string text;
    for (const Value& point : at(sizing, "points").items()) {
        if (item(at(point, "values"), 0) == at(sizing, key)) {
            text = fmt::format(" At {} it is {}.", plain_text(at(sizing, key)), estimate_text(point));
        }
    }
    return text;
}

std::string undecided_text(const Value& sizing, const std::string& name) {
    const Value& holds = at(sizing, "holds_at");
    const Value& fails = at(sizing, "fails_at");
    const std::string known = (is_null(holds) ? "No value was shown to meet it"
                                              : fmt::format("It is met at {} = {}", name, plain_text(holds))) +
                              (is_null(fails) ? ", and none was shown to miss it"
                                              : fmt::format(", and it is missed at {}", plain_text(fails)));
    return known + "." + evidence_text(sizing, "holds_at") + evidence_text(sizing, "fails_at") +
           " Ask for a finer precision or a larger budget.";
}

} // namespace

bool is_quantity(const Value& measure) {
    return at(measure, "kind") == "tally" || at(measure, "kind") == "gauge";
}

std::string aim_text(const Value& result) {
    const Value& scenario = at(result, "scenario");
    const std::string& name = at(scenario, "measure").text();
    const Value& above = at(scenario, "above");
    const bool is_mean = is_quantity(at(at(result, "measures"), name));
    const std::string text = is_null(above) ? (is_mean ? "mean " + name : name)
                                            : fmt::format("P({} > {})", name, number_text(above.number()));
    const Value& horizon = at(at(result, "plan"), "finite_horizon");
    return text + (is_null(horizon) ? "" : " up to time " + number_text(horizon.number()));
}

std::string estimate_text(const Value& entry) {
    if (is_null(at(entry, "estimate"))) {
        return !is_null(at(entry, "error")) ? "failed" : at(entry, "replications") == 0 ? "no estimate" : "no hits";
    }
    std::string text = figure_text(at(entry, "estimate").number(), entry);
    if (!is_null(at(entry, "interval"))) {
        const double percent = 100 * at(entry, "relative_half_width").number();
        text += percent < 10 ? fmt::format(" ± {:.2g}%", percent) : fmt::format(" ± {:.0f}%", percent);
    }
    text += is_set(at(entry, "trusted")) ? "" : " (not to be trusted)";
    return text + (is_null(at(entry, "approximation")) ? "" : " (an approximation)");
}

std::string interval_text(const Value& entry) {
    const Value& interval = at(entry, "interval");
    return is_null(interval) ? ""
                             : figure_text(item(interval, 0).number(), entry) + " to " +
                                   figure_text(item(interval, 1).number(), entry);
}

std::string method_text(const Value& result) {
    const Value& plan = at(result, "plan");
    std::string method = at(plan, "name").text();
    if (plan.find("thresholds") != nullptr) {
        const std::size_t count = at(plan, "thresholds").items().size();
        method += fmt::format(", {} threshold{}", count, count == 1 ? "" : "s");
    }
    if (const Value& bias = at(plan, "bias"); !is_null(bias)) {
        method += ", bias " + bias.text();
        const Value& parameters = at(plan, "parameters");
        for (std::size_t index = 0; index < parameters.keys().size(); ++index) {
            method += fmt::format(", {} {:.3g}", parameters.keys()[index], parameters.items()[index].number());
        }
        method +=
            fmt::format("; effective sample size {:.0f}", at(at(result, "checks"), "effective_sample_size").number());
    }
    const Value& why = at(result, "why_this_plan");
    return method + (is_null(why) ? "" : "; " + why.text());
}

std::string cost_text(const Value& result) {
    return fmt::format("{:.0f} replications, {:.3g} events, {:.2f} CPU s, {:.2f} s",
                       at(result, "replications").number(), at(result, "events").number(),
                       at(result, "cpu_seconds").number(), at(result, "wall_seconds").number());
}

std::string gain_text(const Value& result) {
    const Value& gain = at(at(result, "gain"), "value");
    const bool has_meaning = !is_null(gain) && at(at(result, "plan"), "name") != "mc" && is_set(at(result, "trusted"));
    return has_meaning ? fmt::format("about {:.2g} over plain Monte Carlo", gain.number()) : "";
}

std::string plain_text(const Value& value) {
    return value.kind() == Value::Kind::text ? value.text() : value_text(value, SIZE_MAX);
}

std::string short_path(const std::string& path) {
    constexpr std::string_view prefix = "parameters.";
    return path.substr(path.starts_with(prefix) ? prefix.size() : 0);
}

std::string values_text(const Value& values) {
    std::string text;
    for (std::size_t index = 0; index < values.keys().size(); ++index) {
        text += (index == 0 ? "" : ", ") + short_path(values.keys()[index]) + " = " + plain_text(values.items()[index]);
    }
    return text;
}

const Value& first_result(const Value& study) {
    const Value& points = at(study, "points");
    const auto found =
        std::ranges::find_if(points.items(), [](const Value& point) { return is_null(at(point, "error")); });
    return item(points, static_cast<std::size_t>(found - points.items().begin()));
}

std::string sizing_text(const Value& sizing) {
    const std::string name = short_path(item(at(sizing, "varied"), 0).text());
    const std::string goal =
        fmt::format("{} under {:g}", aim_text(first_result(sizing)), at(sizing, "target").number());
    const std::string range = fmt::format("{} from {} to {}", name, plain_text(item(at(sizing, "range"), 0)),
                                          plain_text(item(at(sizing, "range"), 1)));
    const std::string sure = evidence_text(sizing, "holds_at") + evidence_text(sizing, "fails_at") +
                             fmt::format(" This holds at {:g}% confidence, if the measure moves one way with {}.",
                                         100 * at(sizing, "confidence").number(), name);
    const Value& outcome = at(sizing, "outcome");
    if (outcome == "found") {
        return fmt::format("{} = {} is the {} that keeps {}.{}", name, plain_text(at(sizing, "value")),
                           at(sizing, "direction").text(), goal, sure);
    }
    if (outcome == "whole_range") {
        return fmt::format("Every {} keeps {}, so the limit lies outside the range.{}", range, goal, sure);
    }
    if (outcome == "none") {
        return fmt::format("The range holds no answer: no {} keeps {}.{}", range, goal, sure);
    }
    if (outcome == "undecided") {
        return fmt::format("The two sides cannot be told apart, for the target of {}. {}", goal,
                           undecided_text(sizing, name));
    }
    return outcome == "failed" ? "There is no answer, because a point failed."
                               : "There is no answer yet: the search was interrupted.";
}

} // namespace ramify::detail
