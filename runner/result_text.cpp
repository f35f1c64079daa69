#include "runner/result_text.hpp"

#include "kernel/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr std::size_t most_rows = 12;

const Value& at(const Value& object, std::string_view key) {
    static const Value none;
    const Value* const member = object.find(key);
    return member != nullptr ? *member : none;
}

bool is_null(const Value& value) {
    return value.kind() == Value::Kind::null;
}

bool is_quantity(const Value& measure) {
    return at(measure, "kind") == "tally" || at(measure, "kind") == "gauge";
}

/// As many digits as the interval supports.
std::string figure_text(double number, const Value& entry) {
    const double width = at(entry, "relative_half_width").number();
    const int digits =
        width > 0 && std::isfinite(width) ? std::clamp(static_cast<int>(std::ceil(-std::log10(width))) + 2, 2, 10) : 3;
    return fmt::format("{:.{}g}", number, digits);
}

std::string estimate_text(const Value& entry) {
    if (is_null(at(entry, "estimate"))) {
        return "no hits";
    }
    std::string text = figure_text(at(entry, "estimate").number(), entry);
    if (!is_null(at(entry, "interval"))) {
        const double percent = 100 * at(entry, "relative_half_width").number();
        text += percent < 10 ? fmt::format(" ± {:.2g}%", percent) : fmt::format(" ± {:.0f}%", percent);
    }
    return at(entry, "trusted").number() != 0 ? text : text + " (not to be trusted)";
}

/// Evenly spaced rows with both ends, so that a long table stays short.
std::vector<const Value*> some_rows(const Value& list) {
    const std::size_t count = list.items().size();
    const std::size_t shown = std::min(count, most_rows);
    std::vector<const Value*> rows;
    rows.reserve(shown);
    for (std::size_t row = 0; row < shown; ++row) {
        rows.push_back(&list.items()[shown == 1 ? 0 : row * (count - 1) / (shown - 1)]);
    }
    return rows;
}

std::string line(std::string_view label, std::string_view text) {
    return fmt::format("  {:<11}{}\n", label, text);
}

std::string headline(const Value& result) {
    const Value& scenario = at(result, "scenario");
    const std::string& name = at(scenario, "measure").text();
    const Value& above = at(scenario, "above");
    const bool is_mean = is_quantity(at(at(result, "measures"), name));
    std::string text = is_null(above) ? (is_mean ? "mean " + name : name)
                                      : fmt::format("P({} > {})", name, number_text(above.number()));
    if (const Value& horizon = at(at(result, "plan"), "finite_horizon"); !is_null(horizon)) {
        text += " up to time " + number_text(horizon.number());
    }
    text +=
        is_null(at(result, "estimate"))
            ? (at(result, "replications").number() == 0 ? ": no estimate\n" : ": no hits\n")
            : " = " + estimate_text(result) + (is_null(at(result, "approximation")) ? "\n" : " (an approximation)\n");
    if (const Value& interval = at(result, "interval"); !is_null(interval)) {
        text += line("interval",
                     fmt::format("{} to {}, at {:g}% confidence", figure_text(interval.items()[0].number(), result),
                                 figure_text(interval.items()[1].number(), result),
                                 100 * at(at(scenario, "stop"), "confidence").number()));
    }
    return text + line("converged", at(result, "converged").number() != 0 ? "yes" : "NO");
}

std::string route_text(std::string label, const Value& route) {
    std::vector<Value> terms = at(route, "terms").items();
    std::ranges::stable_sort(terms, std::greater{}, [](const Value& term) { return at(term, "influence").number(); });
    terms.resize(std::min(terms.size(), most_rows));
    std::string text;
    for (const Value& term : terms) {
        const std::vector<Value>& knots = at(term, "knots").items();
        const std::vector<Value>& values = at(term, "values").items();
        text +=
            line(std::exchange(label, ""),
                 fmt::format("{}: influence {:.2f}, factor ×{:.2g} from {:.4g} to {:.4g}",
                             is_null(at(term, "observable")) ? "the importance" : at(term, "observable").text(),
                             at(term, "influence").number(), std::exp(values.back().number() - values.front().number()),
                             knots.front().number(), knots.back().number()));
    }
    return text;
}

std::string method_text(const Value& result) {
    const Value& plan = at(result, "plan");
    if (is_null(plan)) {
        return {};
    }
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
    if (const Value& why = at(result, "why_this_plan"); !is_null(why)) {
        method += "; " + why.text();
    }
    std::string text = line("method", method);
    const std::vector<Value>& routes = at(plan, "routes").items();
    for (std::size_t index = 0; index < std::min(routes.size(), most_rows); ++index) {
        text += route_text(routes.size() == 1 ? "learned" : fmt::format("route {}", index + 1), routes[index]);
    }
    return text;
}

std::string cost_text(const Value& result) {
    std::string text =
        line("cost", fmt::format("{:.0f} replications, {:.3g} events, {:.2f} CPU s, {:.2f} s",
                                 at(result, "replications").number(), at(result, "events").number(),
                                 at(result, "cpu_seconds").number(), at(result, "wall_seconds").number()));
    const Value& gain = at(at(result, "gain"), "value");
    if (!is_null(gain) && at(at(result, "plan"), "name").text() != "mc" && at(result, "trusted").number() != 0) {
        text += line("gain", fmt::format("about {:.2g} over plain Monte Carlo", gain.number()));
    }
    return text;
}

std::string other_measures_text(const Value& result) {
    const Value& measures = at(result, "measures");
    const Value& scenario = at(result, "scenario");
    std::string text;
    std::size_t count = 0;
    for (std::size_t index = 0; index < measures.keys().size(); ++index) {
        const Value& measure = measures.items()[index];
        if ((measures.keys()[index] != at(scenario, "measure").text() || !is_null(at(scenario, "above"))) &&
            ++count <= 2 * most_rows) {
            const std::string& unit = at(measure, "unit").text();
            text += fmt::format("  {}{}{} = {}\n", is_quantity(measure) ? "mean " : "", measures.keys()[index],
                                unit.empty() ? "" : " (" + unit + ")", estimate_text(measure));
        }
    }
    if (count > 2 * most_rows) {
        text += fmt::format("  and {} more, which --json gives\n", count - 2 * most_rows);
    }
    return text.empty() ? text : "\nOther measures\n" + text;
}

std::string tail_text(const Value& result) {
    const std::string& name = at(at(result, "scenario"), "measure").text();
    const Value& measure = at(at(result, "measures"), name);
    if (is_null(at(at(result, "scenario"), "above")) || at(measure, "tail").items().empty()) {
        return {};
    }
    const Value& trusted = at(measure, "trusted_up_to");
    std::string text = is_null(trusted) ? "\nTail\n" : fmt::format("\nTail, trusted up to {:g}\n", trusted.number());
    for (const Value* point : some_rows(at(measure, "tail"))) {
        text += fmt::format("  P({} > {:g}) = {}", name, at(*point, "above").number(), estimate_text(*point));
        const bool gains = at(*point, "trusted").number() != 0 && at(*point, "gain").number() > 1 &&
                           at(at(result, "plan"), "name") != "mc";
        text += gains ? fmt::format(", gain {:.2g}\n", at(*point, "gain").number()) : "\n";
    }
    return text;
}

/// For those who chose the method themselves; `auto`'s levels are in the JSON.
std::string levels_text(const Value& result) {
    const Value& levels = at(result, "levels");
    if (levels.items().size() < 2 || result.find("why_this_plan") != nullptr) {
        return {};
    }
    std::string text = fmt::format(
        "\nLevels{}\n  {:>10} {:>10} {:>10} {:>6}\n",
        levels.items().size() > most_rows ? fmt::format(" ({} of {})", most_rows, levels.items().size()) : "",
        "threshold", "factor", "visits", "work");
    for (const Value* level : some_rows(levels)) {
        const Value& threshold = at(*level, "threshold");
        text += fmt::format("  {:>10} {:>10.3g} {:>10.3g} {:>5.1f}%\n",
                            is_null(threshold) ? "" : fmt::format("{:g}", threshold.number()),
                            at(*level, "factor").number(), at(*level, "visits").number(),
                            100 * at(*level, "share_of_work").number());
    }
    return text;
}

std::string analysis_text(const Value& result) {
    const Value& analysis = at(result, "restart_analysis");
    std::string text;
    for (std::size_t index = 0; index < analysis.keys().size(); ++index) {
        text += fmt::format("{}{} = {:.3g}", index % 5 == 0 ? "\n  " : ", ", analysis.keys()[index],
                            analysis.items()[index].number());
    }
    return text.empty() ? text : "\nAnalysis of the threshold" + text + "\n";
}

} // namespace

std::string result_text(const Value& result) {
    return headline(result) + method_text(result) + cost_text(result) + other_measures_text(result) +
           tail_text(result) + levels_text(result) + analysis_text(result);
}

} // namespace ramify::detail
