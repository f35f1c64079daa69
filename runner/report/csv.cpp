#include "runner/report/csv.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/report/wording.hpp"
#include "runner/scenario/variation.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

namespace ramify::detail {
namespace {

std::string text_cell(std::string text) {
    // A spreadsheet would run these as formulas.
    const std::size_t first = text.find_first_not_of(" \n");
    if (first != std::string::npos && std::string_view{"=+-@\t\r"}.find(text[first]) != std::string_view::npos) {
        text.insert(0, 1, '\'');
    }
    if (text.find_first_of(",;\"\t\r\n#") == std::string::npos) {
        return text;
    }
    std::string cell = "\"";
    for (const char letter : text) {
        cell.append(letter == '"' ? 2 : 1, letter);
    }
    return cell + '"';
}

std::string cell_of(const Value& value) {
    switch (value.kind()) {
    case Value::Kind::null: return {};
    case Value::Kind::boolean: return value == true ? "TRUE" : "FALSE"; // the spelling that R knows too
    case Value::Kind::number: return std::isfinite(value.number()) ? number_text(value.number()) : "";
    default: return text_cell(plain_text(value));
    }
}

/// The columns are the keys of the rows, in order of appearance. `rows` may make each row when it is read.
std::string csv_table(const std::ranges::forward_range auto& rows) {
    Value header = Value::object();
    for (const Value& row : rows) {
        for (const std::string& key : row.keys()) {
            header[key] = key;
        }
    }
    std::string text;
    const auto add = [&](const Value& row) {
        for (std::size_t column = 0; column < header.keys().size(); ++column) {
            text += (column == 0 ? "" : ",") + cell_of(at(row, header.keys()[column]));
        }
        text += '\n';
    };
    add(header);
    std::ranges::for_each(rows, add);
    // A spreadsheet needs the mark to see UTF-8, and older readers take it for part of the first name.
    const bool is_ascii =
        std::ranges::all_of(text, [](char letter) { return static_cast<unsigned char>(letter) < 0x80; });
    return is_ascii ? text : "\xEF\xBB\xBF" + text;
}

Value or_null(std::optional<double> number) {
    return number ? Value{*number} : Value{};
}

void put_estimate(Value& row, const results::Estimate& entry, const std::string& prefix = {}) {
    row[prefix + "estimate"] = or_null(entry.estimate);
    row[prefix + "low"] = entry.interval ? entry.interval->low : Value{};
    row[prefix + "high"] = entry.interval ? entry.interval->high : Value{};
    row[prefix + "trusted"] = entry.trusted;
}

Value row_of(const std::string& measure, std::optional<double> above, const results::Estimate& entry,
             Value row = Value::object()) {
    row["measure"] = measure;
    row["above"] = or_null(above);
    put_estimate(row, entry);
    row["relative_half_width"] = or_null(entry.relative_half_width);
    return row;
}

Value aimed_row(const RunResult& result, Value row) {
    row = row_of(result.scenario.measure, result.scenario.above, result, std::move(row));
    row["method"] = result.plan ? result.plan->name : "";
    row["converged"] = result.converged;
    row["replications"] = result.replications;
    row["events"] = result.events;
    row["cpu_seconds"] = result.cpu_seconds;
    row["wall_seconds"] = result.wall_seconds;
    row["warnings"] = joined({result.warnings.begin(), result.warnings.end()}, " ");
    if (result.scenario.tail_probability) {
        row["tail_probability"] = *result.scenario.tail_probability;
    }
    return row;
}

std::vector<Value> run_rows(const RunResult& result) {
    std::vector<Value> rows{aimed_row(result, Value::object())};
    for (const results::Measure& measure : result.measures) {
        if (measure.name != result.scenario.measure || aims_at_tail(result)) {
            rows.push_back(row_of(measure.name, {}, measure));
        }
    }
    for (const results::Measure& measure : result.measures) {
        for (const results::TailPoint& point : measure.tail) {
            rows.push_back(row_of(measure.name, point.above, point));
        }
    }
    // Only a run for a percentile has these rows, which a script that reads other runs would take for means.
    if (const results::Measure* const aimed = aimed_measure(result);
        aimed != nullptr && result.scenario.tail_probability) {
        for (const results::Percentile& percentile : aimed->percentiles) {
            rows.emplace_back(row_of(aimed->name, {}, percentile))["tail_probability"] = percentile.tail_probability;
        }
    }
    return rows;
}

Value point_row(const StudyPoint& point, bool is_sizing) {
    Value row = aimed_row(result_at(point), point.values);
    if (!point.result) {
        row["replications"] = row["events"] = row["cpu_seconds"] = row["wall_seconds"] = Value{};
        row["warnings"] = point.error;
    }
    // A varied path such as `method` may have the name of a column, and then takes its place.
    for (const std::string& path : point.values.keys()) {
        row[path] = at(point.values, path);
    }
    if (is_sizing) {
        row["quick"] = point.quick;
    }
    for (const results::Measure& measure : result_at(point).measures) {
        put_estimate(row, measure, "measures." + measure.name + ".");
    }
    return row;
}

} // namespace

std::string csv_text(const AnyResult& result) {
    const StudyResult* const study = study_in(result);
    if (study == nullptr) {
        return csv_table(run_rows(std::get<RunResult>(result)));
    }
    const bool is_sizing = std::holds_alternative<SizingResult>(result);
    return csv_table(
        std::views::transform(study->points, [=](const StudyPoint& point) { return point_row(point, is_sizing); }));
}

} // namespace ramify::detail
