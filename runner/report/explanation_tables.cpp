#include "runner/report/explanation_tables.hpp"

#include "kernel/values/display_unit.hpp"
#include "runner/report/wording.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ramify::detail {
namespace {

std::string reading_text(double value) {
    return DisplayUnit{value, ""}.number(value, 4);
}

std::string spread_text(const results::Spread& spread) {
    return reading_text(spread.median) +
           (spread.low == spread.high ? ""
                                      : " (" + reading_text(spread.low) + " to " + reading_text(spread.high) + ")");
}

std::string time_text(double time_before, const std::string& unit) {
    return time_before == 0 ? "0" : DisplayUnit{time_before, unit}.text(time_before, 3);
}

std::string signs_text(const results::Way& way) {
    std::string text;
    for (const results::Sign& sign : way.signs) {
        const char* const verb = !sign.is_peak ? "is" : sign.value > sign.usual ? "rose to" : "fell to";
        text += fmt::format("{}{} {} {} (usually {})", text.empty() ? "" : ", ", sign.observable, verb,
                            reading_text(sign.value), reading_text(sign.usual));
    }
    return text.empty() ? "no observable stands out" : text;
}

} // namespace

Table percentiles_table(const results::Measure& measure) {
    Table table{{"chance above", measure.name, "interval"}};
    for (const results::Percentile& percentile : measure.percentiles) {
        table.rows.push_back({fmt::format("{:g}", percentile.tail_probability), estimate_text(percentile, measure.unit),
                              interval_text(percentile, measure.unit)});
    }
    return table;
}

Table ways_table(const results::Explanation& explanation) {
    Table table{{"share", "interval", "state at the event"}};
    for (const results::Way& way : explanation.ways) {
        table.rows.push_back({fmt::format("{:.0f}%", 100 * way.share),
                              fmt::format("{:.0f} to {:.0f}%", 100 * way.interval.low, 100 * way.interval.high),
                              signs_text(way)});
    }
    return table;
}

Table bands_table(const results::Explanation& explanation, const std::string& time_unit) {
    constexpr std::size_t points_in_a_halving = 4;
    if (explanation.bands.empty()) {
        return {};
    }
    Table table{{"time before"}, {{"usually"}}};
    for (const results::Band& band : explanation.bands) {
        table.header.push_back(band.observable);
        table.rows.front().push_back(spread_text(band.usual));
    }
    const std::vector<double>& times = explanation.bands.front().times_before;
    for (std::size_t point = 0; point < times.size(); point += points_in_a_halving) {
        Table::Row& row = table.rows.emplace_back(1, time_text(times[point], time_unit));
        for (const results::Band& band : explanation.bands) {
            row.push_back(point < band.spreads.size() ? spread_text(band.spreads[point]) : "");
        }
    }
    return table;
}

Table history_table(const results::Explanation& explanation, const std::string& time_unit) {
    Table table{{"time before", "process"}};
    table.header.insert(table.header.end(), explanation.columns.begin(), explanation.columns.end());
    table.header.emplace_back("instants left out before");
    for (const results::Step& step : explanation.history) {
        Table::Row& row = table.rows.emplace_back(Table::Row{time_text(step.time_before, time_unit), step.process});
        std::ranges::transform(step.values, std::back_inserter(row), reading_text);
        row.push_back(step.left_out == 0 ? "" : std::to_string(step.left_out));
    }
    return table;
}

} // namespace ramify::detail
