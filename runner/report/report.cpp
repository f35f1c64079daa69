#include "runner/report/report.hpp"

#include "kernel/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/json.hpp"
#include "runner/report/plot.hpp"
#include "runner/report/wording.hpp"

#include <fmt/core.h>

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

void add_point(Plot::Series& series, double x, const Value& entry) {
    const double y = at(entry, "estimate").number();
    const auto end = [&](std::size_t side) {
        const Value& value = item(at(entry, "interval"), side);
        return is_null(value) ? y : value.number();
    };
    if (!is_null(at(entry, "estimate"))) {
        series.points.push_back({x, y, end(0), end(1), at(entry, "trusted") != false});
    }
}

Plot::Series series_of(const Value& entries, const char* x_key) {
    Plot::Series series;
    for (const Value& entry : entries.items()) {
        add_point(series, at(entry, x_key).number(), entry);
    }
    return series;
}

std::string with_unit(const std::string& name, const Value& measure) {
    return is_null(at(measure, "unit")) ? name : name + " (" + at(measure, "unit").text() + ")";
}

std::string result_answer(const Value& result) {
    if (is_null(at(result, "estimate"))) {
        return fmt::format("There is no estimate of {}. That does not mean that it is 0.", aim_text(result));
    }
    std::string text = fmt::format("{} is {}.", aim_text(result), estimate_text(result));
    if (!is_set(at(result, "trusted"))) {
        return text + " The warnings say why.";
    }
    text += fmt::format(" With {:g}% confidence it lies in {}.",
                        100 * at(at(at(result, "scenario"), "stop"), "confidence").number(), interval_text(result));
    return text + (is_set(at(result, "converged")) ? "" : " That is wider than was asked for.");
}

std::string sweep_answer(const Value& sweep) {
    std::vector<const Value*> known;
    std::size_t converged = 0;
    for (const Value& point : at(sweep, "points").items()) {
        converged += is_set(at(point, "converged")) ? 1U : 0U;
        if (is_set(at(point, "trusted"))) {
            known.push_back(&point);
        }
    }
    const std::string count = fmt::format("{} of {} points converged.", converged, at(sweep, "points").items().size());
    if (known.empty()) {
        return "No point has an estimate that can be trusted. " + count;
    }
    const auto [least, greatest] =
        std::ranges::minmax(known, {}, [](const Value* point) { return at(*point, "estimate").number(); });
    return fmt::format("The estimates run from {} at {} to {} at {}. {}", estimate_text(*least),
                       values_text(at(*least, "values")), estimate_text(*greatest),
                       values_text(at(*greatest, "values")), count);
}

std::string tails_html(const Value& result) {
    const Value& measures = at(result, "measures");
    std::string html;
    for (const std::string& name : measures.keys()) {
        const Value& measure = at(measures, name);
        const std::string figure = figure_html({.x_label = "x: " + with_unit(name, measure),
                                                .y_label = "P(" + name + " > x)",
                                                .series = {series_of(at(measure, "tail"), "above")},
                                                .linear_x = true});
        html.insert(at(at(result, "scenario"), "measure") == name ? 0 : html.size(), figure);
    }
    return html;
}

std::string measures_html(const Value& result) {
    std::vector<Row> rows;
    for (const std::string& name : at(result, "measures").keys()) {
        const Value& measure = at(at(result, "measures"), name);
        rows.push_back({with_unit((is_quantity(measure) ? "mean " : "") + name, measure), estimate_text(measure),
                        interval_text(measure)});
    }
    return table({"Measure", "Estimate", "Interval"}, rows);
}

std::string levels_html(const Value& result) {
    Plot::Series series;
    for (const Value& level : at(result, "levels").items()) {
        const double percent = 100 * at(level, "share_of_work").number();
        series.points.push_back({std::log10(std::max(1.0, at(level, "factor").number())), percent, 0, percent});
    }
    return series.points.size() < 2 ? ""
                                    : figure_html({.x_label = "splitting factor of the level, as a power of 10",
                                                   .y_label = "share of the work, in %",
                                                   .series = {series},
                                                   .linear_x = true,
                                                   .linear_y = true});
}

std::string terms_html(const Value& result) {
    const std::vector<Value>& routes = at(at(result, "plan"), "routes").items();
    std::string html;
    for (std::size_t route = 0; route < routes.size(); ++route) {
        for (const Value& term : at(routes[route], "terms").items()) {
            Plot::Series series{fmt::format("{}influence {:.2f}",
                                            routes.size() > 1 ? fmt::format("route {}, ", route + 1) : "",
                                            at(term, "influence").number())};
            for (std::size_t knot = 0; knot < at(term, "knots").items().size(); ++knot) {
                const double factor =
                    std::exp(item(at(term, "values"), knot).number() - item(at(term, "values"), 0).number());
                series.points.push_back({item(at(term, "knots"), knot).number(), factor, factor, factor});
            }
            html += figure_html(
                {.x_label = is_null(at(term, "observable")) ? "the importance" : at(term, "observable").text(),
                 .y_label = "factor",
                 .series = {series},
                 .linear_x = true});
        }
    }
    return html.empty() ? html : element("p", "The splitting factor is the product of these terms.") + html;
}

std::string method_html(const Value& result) {
    const std::string gain = gain_text(result);
    return is_null(at(result, "plan"))
               ? ""
               : element("p", fmt::format("{}. It took {}.{}", method_text(result), cost_text(result),
                                          gain.empty() ? "" : " The gain was " + gain + "."));
}

std::string result_html(const Value& result, const std::string& suffix = {}) {
    const std::string convergence = figure_html({.x_label = "replications",
                                                 .y_label = aim_text(result),
                                                 .series = {series_of(at(result, "convergence"), "replications")}});
    return section("Tails" + suffix, tails_html(result)) + section("Measures" + suffix, measures_html(result)) +
           section("Method" + suffix, method_html(result)) + section("Convergence" + suffix, convergence) +
           section("Work per level" + suffix, levels_html(result)) +
           section("Learned terms" + suffix, terms_html(result));
}

/// The main path with numbers goes across, and in a grid each combination of the others is a curve.
Plot study_plot(const Value& study) {
    const std::vector<Value>& points = at(study, "points").items();
    const std::vector<Value>& paths = at(study, "varied").items();
    const auto numeric = std::ranges::find_if(paths, [&](const Value& path) {
        return std::ranges::all_of(points, [&](const Value& point) {
            return at(at(point, "values"), path.text()).kind() == Value::Kind::number;
        });
    });
    const std::string& across = (numeric != paths.end() ? *numeric : item(at(study, "varied"), 0)).text();
    const std::string aim = aim_text(first_result(study));
    const bool is_one_aim = std::ranges::all_of(
        points, [&](const Value& point) { return !is_null(at(point, "error")) || aim_text(point) == aim; });
    Plot plot{.x_label = short_path(across), .y_label = is_one_aim ? aim : "estimate"};
    for (const Value& point : points) {
        const Value& value = at(at(point, "values"), across);
        double x = value.number();
        if (numeric == paths.end()) {
            x = static_cast<double>(std::ranges::find(plot.categories, plain_text(value)) - plot.categories.begin());
            plot.categories.resize(std::max(plot.categories.size(), static_cast<std::size_t>(x) + 1),
                                   plain_text(value));
        }
        const std::string name =
            is_set(at(at(study, "command"), "together")) ? "" : values_text(without(at(point, "values"), across));
        const auto series = std::ranges::find(plot.series, name, &Plot::Series::name);
        add_point(series != plot.series.end() ? *series : plot.series.emplace_back(Plot::Series{name}), x, point);
    }
    plot.target = is_null(at(study, "target")) ? std::nullopt : std::optional{at(study, "target").number()};
    return plot;
}

std::string study_html(const Value& study) {
    Row header;
    for (const Value& path : at(study, "varied").items()) {
        header.push_back(short_path(path.text()));
    }
    header.insert(header.end(), {"Estimate", "Interval", "Converged", "CPU s"});
    std::vector<Row> rows;
    // The details are those of the answer, or else of the hardest point.
    const Value* detailed = &first_result(study);
    for (const Value& point : at(study, "points").items()) {
        Row& row = rows.emplace_back();
        std::ranges::transform(at(point, "values").items(), std::back_inserter(row), plain_text);
        row.insert(row.end(), {estimate_text(point), interval_text(point),
                               is_set(at(point, "quick"))       ? "quick look"
                               : is_set(at(point, "converged")) ? "yes"
                                                                : "NO",
                               fmt::format("{:.2f}", at(point, "cpu_seconds").number())});
        const bool is_better = is_null(at(study, "holds_at"))
                                   ? at(point, "events").number() > at(*detailed, "events").number()
                                   : item(at(point, "values"), 0) == at(study, "holds_at");
        detailed = is_better ? &point : detailed;
    }
    return section("Points", figure_html(study_plot(study)) + table(header, rows)) +
           result_html(*detailed, " at " + values_text(at(*detailed, "values")));
}

std::string shell_word(const std::string& text) {
    std::string word = "'";
    for (const char letter : text) {
        word += letter == '\'' ? "'\\''" : std::string{letter};
    }
    return word + "'";
}

std::string rerun_html(const Value& document, const Value& scenario) {
    const Value& command = at(document, "command");
    std::string line = "ramify " + (is_study(document) ? at(document, "kind").text() : "run") + " scenario.json";
    for (const Value& variation : at(command, "vary").items()) {
        line += " --vary " + shell_word(variation.text());
    }
    line += is_set(at(command, "together")) ? " --together" : "";
    line += is_null(at(command, "target")) ? "" : " --target " + plain_text(at(command, "target"));
    return element("p", "Save this as scenario.json, and give the command below it.") +
           element("pre", json_text(scenario)) + element("pre", line);
}

} // namespace

std::string report_html(const Value& document) {
    const Value& scenario = at(is_study(document) ? at(document, "command") : document, "scenario");
    const std::string title =
        at(scenario, "model").text() + ": " + aim_text(is_study(document) ? first_result(document) : document);
    const std::string answer = !is_study(document)              ? result_answer(document)
                               : at(document, "kind") == "size" ? sizing_text(document)
                                                                : sweep_answer(document);
    std::string warnings;
    for (const Value& warning : at(document, "warnings").items()) {
        warnings += element("li", warning.text());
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
                       is_null(at(scenario, "description")) ? "" : element("p", at(scenario, "description").text()),
                       is_set(at(document, "converged")) ? "" : " doubt", escaped(answer),
                       section("Warnings", warnings.empty() ? "" : "<ul>" + warnings + "</ul>"),
                       is_study(document) ? study_html(document) : result_html(document),
                       section("To run it again", rerun_html(document, scenario)),
                       element("footer", "Ramify " + at(document, "version").text()));
}

} // namespace ramify::detail
