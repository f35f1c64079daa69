#include "runner/report/report.hpp"

#include "kernel/values/display_unit.hpp"
#include "kernel/values/text.hpp"
#include "kernel/values/units.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/json.hpp"
#include "runner/report/html.hpp"
#include "runner/report/plot.hpp"
#include "runner/report/run_html.hpp"
#include "runner/report/wording.hpp"
#include "runner/scenario/variation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr const char* style = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white; max-width: 46rem; margin: 0 auto;
       padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; } h2 { font-size: 1.15rem; margin-top: 2rem; } h3 { font-size: 1rem; }
details { border-bottom: 1px solid #e2e2e2; padding: .5rem 0; } summary { cursor: pointer; font-weight: 600; }
:not(details) + details { margin-top: 2rem; }
.answer { font-size: 1.1rem; padding: .7rem 1rem; border-left: 4px solid #009e73; background: #f1f8f5; }
.answer.doubt { border-color: #d55e00; background: #fdf3ec; }
.scroll, pre { overflow-x: auto; } pre { background: #f5f5f5; padding: .7rem; font-size: .85rem; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; white-space: nowrap; }
th, td { text-align: left; vertical-align: top; padding: .2rem .9rem .2rem 0; border-bottom: 1px solid #e2e2e2; }
figure { margin: 1rem 0; } figcaption, footer { font-size: .85rem; color: #555; } figcaption span { margin-right: .8rem; }
footer { margin-top: 2rem; }
svg { width: 100%; max-width: 600px; } svg text { font-size: 14px; fill: #333; }
.grid { stroke: #e6e6e6; } .axis { stroke: #777; } .interval { stroke-width: 2; opacity: .6; }
.target { stroke: #1c1c1c; stroke-dasharray: 6 4; }
.ways td:last-child { white-space: normal; }
.bands { display: grid; grid-template-columns: repeat(auto-fit, minmax(18rem, 1fr)); gap: 0 1rem; }
.bands svg text { font-size: 20px; }
svg.network { max-width: none; } svg.network text { font-size: 14px; } .flow { fill: none; stroke-width: 2; }
.part { fill: white; stroke: #555; } .part.marked { fill: #fbd5b5; } .part.aimed { stroke: #1c1c1c; stroke-width: 3; }
@media (max-width: 480px) { svg text { font-size: 19px; } }
)";

std::string result_answer(const RunResult& result) {
    if (!result.estimate) {
        return fmt::format("There is no estimate of {}. That does not mean that it is 0.", aim_text(result));
    }
    std::string text = fmt::format("{} is {}.", aim_text(result), estimate_text(result));
    if (!result.trusted) {
        return text + " The warnings say why.";
    }
    text +=
        fmt::format(" With {:g}% confidence it lies in {}.", 100 * result.scenario.confidence, interval_text(result));
    return text + (result.converged ? "" : " That is wider than was asked for.");
}

std::string sweep_answer(const SweepResult& sweep) {
    std::vector<const StudyPoint*> known;
    std::size_t converged = 0;
    for (const StudyPoint& point : sweep.points) {
        converged += result_at(point).converged ? 1U : 0U;
        if (result_at(point).trusted) {
            known.push_back(&point);
        }
    }
    const std::string count = fmt::format("{} of {} points converged.", converged, sweep.points.size());
    if (known.empty()) {
        return "No point has an estimate that can be trusted. " + count;
    }
    const auto [least, greatest] =
        std::ranges::minmax(known, {}, [](const StudyPoint* point) { return result_at(*point).estimate.value_or(0); });
    return fmt::format("The estimates run from {} at {} to {} at {}. {}", estimate_text(*least),
                       values_text(least->values), estimate_text(*greatest), values_text(greatest->values), count);
}

/// The unit in which all the values at `path` are numbers; nothing if they are not.
std::optional<std::string> common_unit(const StudyResult& study, const std::string& path) {
    const std::string first = study.points.empty() ? "" : std::string{at(study.points.front().values, path).text()};
    const std::string unit = quantity_from(first).value_or(Quantity{}).unit;
    const auto is_number = [&](const StudyPoint& point) { return number_in(at(point.values, path), unit).has_value(); };
    return std::ranges::all_of(study.points, is_number) ? std::optional{unit} : std::nullopt;
}

/// The first varied path that has numbers goes across, and in a grid each combination of the others is a curve.
Plot study_plot(const StudyResult& study, bool together, std::optional<double> target = {}) {
    const std::vector<std::string>& paths = study.varied;
    const auto numeric =
        std::ranges::find_if(paths, [&](const std::string& path) { return common_unit(study, path).has_value(); });
    const std::string across = numeric != paths.end() ? *numeric : paths.empty() ? "" : paths.front();
    const DisplayUnit x_unit{0, common_unit(study, across).value_or("")};
    const RunResult& first = first_result(study);
    const bool is_one_aim = std::ranges::all_of(study.points, [&](const StudyPoint& point) {
        return !point.result || aim_text(*point.result) == aim_text(first);
    });
    const DisplayUnit y_unit{target.value_or(first.estimate.value_or(0)), is_one_aim ? answer_unit(first) : ""};
    Plot plot{.x_label = x_unit.label(short_path(across)),
              .y_label = y_unit.label(is_one_aim ? aim_text(first) : "estimate")};
    plot.target = target ? std::optional{*target * y_unit.factor} : std::nullopt;
    for (const StudyPoint& point : study.points) {
        const Value value = at(point.values, across);
        double x = number_in(value, x_unit.name).value_or(0);
        if (numeric == paths.end()) {
            x = static_cast<double>(std::ranges::find(plot.categories, plain_text(value)) - plot.categories.begin());
            plot.categories.resize(std::max(plot.categories.size(), static_cast<std::size_t>(x) + 1),
                                   plain_text(value));
        }
        const std::string name = together ? "" : values_text(without(point.values, across));
        const auto series = std::ranges::find(plot.series, name, &Plot::Series::name);
        (series != plot.series.end() ? *series : plot.series.emplace_back(Plot::Series{name}))
            .add(x, result_at(point), y_unit.factor);
    }
    return plot;
}

/// The details are those of the point at a sizing's answer, or without one those of the hardest point.
std::string study_html(const StudyResult& study, const Plot& plot, const StudyPoint* answer) {
    Table::Row header;
    std::ranges::transform(study.varied, std::back_inserter(header), short_path);
    header.insert(header.end(), {"Estimate", "Interval", "Converged", "CPU s"});
    std::vector<Table::Row> rows;
    const StudyPoint* detailed = answer;
    for (const StudyPoint& point : study.points) {
        const RunResult& result = result_at(point);
        Table::Row& row = rows.emplace_back();
        std::ranges::transform(point.values.items(), std::back_inserter(row), plain_text);
        row.insert(row.end(), {estimate_text(point), interval_text(result),
                               point.quick        ? "quick look"
                               : result.converged ? "yes"
                                                  : "NO",
                               fmt::format("{:.2f}", result.cpu_seconds)});
        if (answer == nullptr && point.result && (detailed == nullptr || result.events > result_at(*detailed).events)) {
            detailed = &point;
        }
    }
    return section("Points", figure_html(plot) + table_html({header, rows})) +
           (detailed != nullptr ? run_html(result_at(*detailed), " at " + values_text(detailed->values)) : "");
}

std::string shell_word(const std::string& text) {
    std::string word = "'";
    for (const char letter : text) {
        word += letter == '\'' ? "'\\''" : std::string{letter};
    }
    return word + "'";
}

std::string command_line(const StudyResult& study, const std::string& name) {
    std::string line = "ramify " + name + " scenario.json";
    for (const std::string& variation : study.vary) {
        line += " --vary " + shell_word(variation);
    }
    return line;
}

/// What differs between the reports of a run, a sweep and a sizing.
struct Content {
    results::Scenario scenario;
    std::string aim, answer, body_html, command;
};

Content content_of(const RunResult& result) {
    return {result.scenario, aim_text(result), result_answer(result), run_html(result), "ramify run scenario.json"};
}

Content content_of(const SweepResult& sweep) {
    return {recorded_scenario(sweep.scenario), aim_text(first_result(sweep)), sweep_answer(sweep),
            study_html(sweep, study_plot(sweep, sweep.together), nullptr),
            command_line(sweep, "sweep") + (sweep.together ? " --together" : "")};
}

Content content_of(const SizingResult& sizing) {
    return {recorded_scenario(sizing.scenario), aim_text(first_result(sizing)), sizing_text(sizing),
            study_html(sizing, study_plot(sizing, false, sizing.target), last_point_at(sizing, sizing.holds_at)),
            command_line(sizing, "size") + " --target " + number_text(sizing.target)};
}

std::string page_html(const auto& result) {
    const Content content = content_of(result);
    const results::Scenario& scenario = content.scenario;
    const std::string title = scenario.model + ": " + content.aim;
    const std::string rerun = element("p", "Save this as scenario.json, and give the command below it.") +
                              element("pre", json_text(scenario.as_value)) + element("pre", content.command);
    std::string warnings;
    for (const std::string& warning : result.warnings) {
        warnings += element("li", warning);
    }
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{}
<style>{}</style>
</head>
<body>
{}{}
<p class="answer{}">{}</p>
{}{}{}{}
</body>
</html>
)",
                       element("title", title), style, element("h1", title),
                       scenario.description ? element("p", *scenario.description) : "",
                       result.converged ? "" : " doubt", escaped(content.answer),
                       section("Warnings", warnings.empty() ? "" : "<ul>" + warnings + "</ul>"), content.body_html,
                       folded_section("To run it again", rerun), element("footer", "Ramify " + result.version));
}

} // namespace

std::string report_html(const AnyResult& result) {
    return std::visit([](const auto& typed) { return page_html(typed); }, result);
}

} // namespace ramify::detail
