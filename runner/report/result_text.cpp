#include "runner/report/result_text.hpp"

#include "runner/io/documents.hpp"
#include "runner/report/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr std::size_t most_rows = 12;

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
    std::string text =
        aim_text(result) + (is_null(at(result, "estimate")) ? ": " : " = ") + estimate_text(result) + "\n";
    if (!is_null(at(result, "interval"))) {
        text += line("interval", fmt::format("{}, at {:g}% confidence", interval_text(result),
                                             100 * at(at(at(result, "scenario"), "stop"), "confidence").number()));
    }
    if (const Value& shard = at(result, "shard"); !is_null(shard)) {
        return text + line("shard", plain_text(at(shard, "index")) + "/" + plain_text(at(shard, "count")) +
                                        "; merge joins the files of --json");
    }
    return text + line("converged", is_set(at(result, "converged")) ? "yes" : "NO");
}

std::string route_text(std::string label, const Value& route) {
    std::vector<Value> terms = at(route, "terms").items();
    std::ranges::stable_sort(terms, std::greater{}, [](const Value& term) { return at(term, "influence").number(); });
    terms.resize(std::min(terms.size(), most_rows));
    std::string text;
    for (const Value& term : terms) {
        const std::vector<Value>& knots = at(term, "knots").items();
        const std::vector<Value>& values = at(term, "values").items();
        if (knots.empty() || values.empty()) {
            continue;
        }
        text +=
            line(std::exchange(label, ""),
                 fmt::format("{}: influence {:.2f}, factor ×{:.2g} from {:.4g} to {:.4g}",
                             is_null(at(term, "observable")) ? "the importance" : at(term, "observable").text(),
                             at(term, "influence").number(), std::exp(values.back().number() - values.front().number()),
                             knots.front().number(), knots.back().number()));
    }
    return text;
}

std::string plan_text(const Value& result) {
    const Value& plan = at(result, "plan");
    if (is_null(plan)) {
        return {};
    }
    std::string text = line("method", method_text(result));
    if (is_set(at(result, "importance_is_proposed"))) {
        text +=
            line("importance", "made from the observables, since the model has no public `double importance() const`");
    }
    const std::vector<Value>& routes = at(plan, "routes").items();
    for (std::size_t index = 0; index < std::min(routes.size(), most_rows); ++index) {
        text += route_text(routes.size() == 1 ? "learned" : fmt::format("route {}", index + 1), routes[index]);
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
    const std::string gain = gain_text(result);
    return headline(result) + plan_text(result) + line("cost", cost_text(result)) +
           (gain.empty() ? "" : line("gain", gain)) + other_measures_text(result) + tail_text(result) +
           levels_text(result) + analysis_text(result);
}

std::string point_text(const Value& point) {
    const bool has_run = is_null(at(point, "error"));
    const bool is_wide = is_set(at(point, "trusted")) && exit_status_of(point) == 3;
    return fmt::format("{}:  {}{}{}\n", values_text(at(point, "values")),
                       has_run ? aim_text(point) + (is_null(at(point, "estimate")) ? ": " : " = ") : "",
                       estimate_text(point), is_wide ? " (not converged)" : "");
}

std::string conclusion_text(const Value& study) {
    return at(study, "kind") == "size" ? "\n" + sizing_text(study) + "\n" : "";
}

std::string document_text(const Value& document) {
    std::string text;
    for (const Value& point : at(document, "points").items()) {
        text += point_text(point);
    }
    return is_study(document) ? text + conclusion_text(document) : result_text(document);
}

} // namespace ramify::detail
