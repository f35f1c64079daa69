#include "runner/report/report.hpp"

#include "kernel/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/json.hpp"
#include "runner/report/plot.hpp"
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
h1 { font-size: 1.5rem; } h2 { font-size: 1.15rem; margin-top: 2rem; }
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
@media (max-width: 480px) { svg text { font-size: 19px; } }
)";

using Row = std::vector<std::string>;

std::string element(std::string_view name, std::string_view text) {
    return fmt::format("<{0}>{1}</{0}>", name, escaped(text));
}

std::string section(std::string_view title, const std::string& html) {
    return html.empty() ? html : element("h2", title) + "\n" + html + "\n";
}

std::string table(const Row& header, const std::vector<Row>& rows) {
    std::string html;
    const auto add = [&](const char* cell, const Row& row) {
        html += "<tr>";
        for (const std::string& text : row) {
            html += element(cell, text);
        }
        html += "</tr>\n";
    };
    add("th", header);
    for (const Row& row : rows) {
        add("td", row);
    }
    return rows.empty() ? "" : "<div class=\"scroll\"><table>\n" + html + "</table></div>";
}

void add_point(Plot::Series& series, double x, double y, results::Interval interval, bool trusted) {
    const auto or_estimate = [&](double end) { return std::isnan(end) ? y : end; };
    series.points.push_back({x, y, or_estimate(interval.low), or_estimate(interval.high), trusted});
}

void add_point(Plot::Series& series, double x, const results::Estimate& entry) {
    if (entry.estimate) {
        add_point(series, x, *entry.estimate, entry.interval.value_or(results::Interval{NAN, NAN}), entry.trusted);
    }
}

std::string with_unit(const std::string& name, const results::Measure& measure) {
    return measure.unit.empty() ? name : name + " (" + measure.unit + ")";
}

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

std::string tails_html(const RunResult& result) {
    std::string html;
    for (const results::Measure& measure : result.measures) {
        Plot::Series series;
        for (const results::TailPoint& point : measure.tail) {
            add_point(series, point.above, point);
        }
        const std::string figure = figure_html({.x_label = "x: " + with_unit(measure.name, measure),
                                                .y_label = "P(" + measure.name + " > x)",
                                                .series = {series},
                                                .linear_x = true});
        html.insert(measure.name == result.scenario.measure ? 0 : html.size(), figure);
    }
    return html;
}

std::string measures_html(const RunResult& result) {
    std::vector<Row> rows;
    rows.reserve(result.measures.size());
    for (const results::Measure& measure : result.measures) {
        rows.push_back({with_unit((is_quantity(measure) ? "mean " : "") + measure.name, measure),
                        estimate_text(measure), interval_text(measure)});
    }
    return table({"Measure", "Estimate", "Interval"}, rows);
}

std::string convergence_html(const RunResult& result) {
    Plot::Series series;
    for (const results::InterimEstimate& interim : result.convergence) {
        add_point(series, static_cast<double>(interim.replications), interim.estimate, interim.interval, true);
    }
    return figure_html({.x_label = "replications", .y_label = aim_text(result), .series = {series}});
}

std::string levels_html(const RunResult& result) {
    Plot::Series series;
    for (const results::Level& level : result.levels) {
        const double percent = 100 * level.share_of_work;
        series.points.push_back({std::log10(std::max(1.0, level.factor)), percent, 0, percent});
    }
    return series.points.size() < 2 ? ""
                                    : figure_html({.x_label = "splitting factor of the level, as a power of 10",
                                                   .y_label = "share of the work, in %",
                                                   .series = {series},
                                                   .linear_x = true,
                                                   .linear_y = true});
}

std::string terms_html(const std::vector<results::Route>& routes) {
    std::string html;
    for (std::size_t route = 0; route < routes.size(); ++route) {
        for (const results::Term& term : routes[route].terms) {
            Plot::Series series{fmt::format(
                "{}influence {:.2f}", routes.size() > 1 ? fmt::format("route {}, ", route + 1) : "", term.influence)};
            for (std::size_t knot = 0; knot < std::min(term.knots.size(), term.values.size()); ++knot) {
                const double factor = std::exp(term.values[knot] - term.values.front());
                series.points.push_back({term.knots[knot], factor, factor, factor});
            }
            html += figure_html({.x_label = term.observable.empty() ? "the importance" : term.observable,
                                 .y_label = "factor",
                                 .series = {series},
                                 .linear_x = true});
        }
    }
    return html.empty() ? html : element("p", "The splitting factor is the product of these terms.") + html;
}

std::string method_html(const RunResult& result) {
    const std::string gain = gain_text(result);
    return result.plan ? element("p", fmt::format("{}. It took {}.{}", method_text(result, *result.plan),
                                                  cost_text(result), gain.empty() ? "" : " The gain was " + gain + "."))
                       : "";
}

std::string result_html(const RunResult& result, const std::string& suffix = {}) {
    return section("Tails" + suffix, tails_html(result)) + section("Measures" + suffix, measures_html(result)) +
           section("Method" + suffix, method_html(result)) + section("Convergence" + suffix, convergence_html(result)) +
           section("Work per level" + suffix, levels_html(result)) +
           section("Learned terms" + suffix, result.plan ? terms_html(result.plan->routes) : "");
}

/// The first varied path that has numbers goes across, and in a grid each combination of the others is a curve.
Plot study_plot(const StudyResult& study, bool together) {
    const std::vector<std::string>& paths = study.varied;
    const auto numeric = std::ranges::find_if(paths, [&](const std::string& path) {
        return std::ranges::all_of(study.points, [&](const StudyPoint& point) {
            return at(point.values, path).kind() == Value::Kind::number;
        });
    });
    const std::string across = numeric != paths.end() ? *numeric : paths.empty() ? "" : paths.front();
    const std::string aim = aim_text(first_result(study));
    const bool is_one_aim = std::ranges::all_of(
        study.points, [&](const StudyPoint& point) { return !point.result || aim_text(*point.result) == aim; });
    Plot plot{.x_label = short_path(across), .y_label = is_one_aim ? aim : "estimate"};
    for (const StudyPoint& point : study.points) {
        const Value value = at(point.values, across);
        double x = value.number();
        if (numeric == paths.end()) {
            x = static_cast<double>(std::ranges::find(plot.categories, plain_text(value)) - plot.categories.begin());
            plot.categories.resize(std::max(plot.categories.size(), static_cast<std::size_t>(x) + 1),
                                   plain_text(value));
        }
        const std::string name = together ? "" : values_text(without(point.values, across));
        const auto series = std::ranges::find(plot.series, name, &Plot::Series::name);
        add_point(series != plot.series.end() ? *series : plot.series.emplace_back(Plot::Series{name}), x,
                  result_at(point));
    }
    return plot;
}

/// The details are those of the point at `answer`, or without one those of the hardest point.
std::string study_html(const StudyResult& study, const Plot& plot, std::optional<double> answer) {
    Row header;
    std::ranges::transform(study.varied, std::back_inserter(header), short_path);
    header.insert(header.end(), {"Estimate", "Interval", "Converged", "CPU s"});
    std::vector<Row> rows;
    const StudyPoint* detailed = nullptr;
    for (const StudyPoint& point : study.points) {
        const RunResult& result = result_at(point);
        Row& row = rows.emplace_back();
        std::ranges::transform(point.values.items(), std::back_inserter(row), plain_text);
        row.insert(row.end(), {estimate_text(point), interval_text(result),
                               point.quick        ? "quick look"
                               : result.converged ? "yes"
                                                  : "NO",
                               fmt::format("{:.2f}", result.cpu_seconds)});
        if (detailed == nullptr ? point.result.has_value()
            : answer            ? is_at(point, answer)
                                : result.events > result_at(*detailed).events) {
            detailed = &point;
        }
    }
    return section("Points", figure_html(plot) + table(header, rows)) +
           (detailed != nullptr ? result_html(result_at(*detailed), " at " + values_text(detailed->values)) : "");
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
    return {result.scenario, aim_text(result), result_answer(result), result_html(result), "ramify run scenario.json"};
}

Content content_of(const SweepResult& sweep) {
    return {recorded_scenario(sweep.scenario), aim_text(first_result(sweep)), sweep_answer(sweep),
            study_html(sweep, study_plot(sweep, sweep.together), std::nullopt),
            command_line(sweep, "sweep") + (sweep.together ? " --together" : "")};
}

Content content_of(const SizingResult& sizing) {
    Plot plot = study_plot(sizing, false);
    plot.target = sizing.target;
    return {recorded_scenario(sizing.scenario), aim_text(first_result(sizing)), sizing_text(sizing),
            study_html(sizing, plot, sizing.holds_at),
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
                       section("To run it again", rerun), element("footer", "Ramify " + result.version));
}

} // namespace

std::string report_html(const AnyResult& result) {
    return std::visit([](const auto& typed) { return page_html(typed); }, result);
}

} // namespace ramify::detail
