#include "runner/report/run_html.hpp"

#include "kernel/values/display_unit.hpp"
#include "runner/report/explanation_tables.hpp"
#include "runner/report/html.hpp"
#include "runner/report/network_drawing.hpp"
#include "runner/report/plot.hpp"
#include "runner/report/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

std::string tail_html(const results::Measure& measure) {
    if (measure.tail.empty()) {
        return {};
    }
    const DisplayUnit unit{measure.tail.back().above, measure.unit};
    Plot::Series series;
    for (const results::TailPoint& point : measure.tail) {
        series.add(point.above * unit.factor, point);
    }
    return figure_html({.x_label = "x: " + unit.label(measure.name),
                        .y_label = "P(" + measure.name + " > x)",
                        .series = {series},
                        .linear_x = true}) +
           table_html(percentiles_table(measure));
}

std::string other_tails_html(const RunResult& result) {
    std::string html;
    for (const results::Measure& measure : result.measures) {
        html += measure.name != result.scenario.measure ? tail_html(measure) : "";
    }
    return html;
}

std::string band_html(const results::Band& band, const std::string& time_unit) {
    const DisplayUnit unit{band.times_before.empty() ? 0 : band.times_before.front(), time_unit};
    Plot::Series before{"before the event"};
    Plot::Series usual{"usually"};
    for (std::size_t point = 0; point < std::min(band.times_before.size(), band.spreads.size()); ++point) {
        const double time = 0 - band.times_before[point] * unit.factor;
        before.points.push_back({time, band.spreads[point].median, band.spreads[point].low, band.spreads[point].high});
        usual.points.push_back({time, band.usual.median, band.usual.low, band.usual.high});
    }
    return figure_html({.x_label = unit.label("time from the event"),
                        .y_label = band.observable,
                        .series = {usual, before},
                        .linear_x = true,
                        .linear_y = true,
                        .has_bands = true});
}

std::string explanation_html(const RunResult& result) {
    if (!result.explanation) {
        return {};
    }
    const results::Explanation& explanation = *result.explanation;
    std::string bands;
    for (const results::Band& band : explanation.bands) {
        bands += band_html(band, result.time_unit);
    }
    const std::string history = table_html(history_table(explanation, result.time_unit));
    return element("p",
                   fmt::format("These are the ways to the event, from {} of its histories.", explanation.histories)) +
           R"(<div class="ways">)" + table_html(ways_table(explanation)) + "</div>" + network_html(result) +
           (bands.empty() ? ""
                          : element("h3", "The state on the way") +
                                element("p", "A line is the median, and its band holds 80% of the histories.") +
                                R"(<div class="bands">)" + bands + "</div>") +
           (history.empty() ? "" : element("h3", "One history, drawn at random") + history);
}

std::string measures_html(const RunResult& result) {
    Table table{{"Measure", "Estimate", "Interval"}};
    for (const results::Measure& measure : result.measures) {
        table.rows.push_back({(is_quantity(measure) ? "mean " : "") + measure.name,
                              estimate_text(measure, measure.unit), interval_text(measure, measure.unit)});
    }
    return table_html(table);
}

std::string convergence_html(const RunResult& result) {
    const DisplayUnit unit{result.estimate.value_or(0), answer_unit(result)};
    Plot::Series series;
    for (const results::InterimEstimate& interim : result.convergence) {
        series.add(static_cast<double>(interim.replications), {interim.estimate, interim.interval, {}, true},
                   unit.factor);
    }
    return figure_html({.x_label = "replications", .y_label = unit.label(aim_text(result)), .series = {series}});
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

} // namespace

std::string run_html(const RunResult& result, const std::string& suffix) {
    const results::Measure* const aimed = aimed_measure(result);
    return (aimed != nullptr ? section("The tail of " + aimed->name + suffix, tail_html(*aimed)) : "") +
           section("How it happens" + suffix, explanation_html(result)) +
           section("The network", result.explanation ? "" : network_html(result)) +
           folded_section("Measures" + suffix, measures_html(result)) +
           folded_section("Other tails" + suffix, other_tails_html(result)) +
           folded_section("Method" + suffix, method_html(result)) +
           folded_section("Convergence" + suffix, convergence_html(result)) +
           folded_section("Work per level" + suffix, levels_html(result)) +
           folded_section("Learned terms" + suffix, result.plan ? terms_html(result.plan->routes) : "");
}

} // namespace ramify::detail
