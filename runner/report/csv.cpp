#include "runner/report/csv.hpp"

#include "kernel/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/report/wording.hpp"

#include <algorithm>
#include <cmath>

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
    case Value::Kind::boolean: return is_set(value) ? "TRUE" : "FALSE"; // the spelling that R knows too
    case Value::Kind::number: return std::isfinite(value.number()) ? number_text(value.number()) : "";
    default: return text_cell(plain_text(value));
    }
}

/// The columns are the keys of the rows, in order of appearance.
std::string table_text(const std::vector<Value>& rows) {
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

void put_estimate(Value& row, const Value& entry, const std::string& prefix = {}) {
    row[prefix + "estimate"] = at(entry, "estimate");
    row[prefix + "low"] = item(at(entry, "interval"), 0);
    row[prefix + "high"] = item(at(entry, "interval"), 1);
    row[prefix + "trusted"] = is_set(at(entry, "trusted"));
}

Value row_of(const Value& measure, const Value& above, const Value& entry, Value row = Value::object()) {
    row["measure"] = measure;
    row["above"] = above;
    put_estimate(row, entry);
    row["relative_half_width"] = at(entry, "relative_half_width");
    return row;
}

Value aimed_row(const Value& result, Value row) {
    const Value& scenario = at(result, "scenario");
    row = row_of(at(scenario, "measure"), at(scenario, "above"), result, std::move(row));
    row["method"] = at(at(result, "plan"), "name");
    for (const char* key : {"converged", "replications", "events", "cpu_seconds", "wall_seconds"}) {
        row[key] = at(result, key);
    }
    std::string warnings = at(result, "error").text();
    for (const Value& warning : at(result, "warnings").items()) {
        warnings += (warnings.empty() ? "" : " ") + warning.text();
    }
    row["warnings"] = warnings;
    return row;
}

std::vector<Value> result_rows(const Value& result) {
    std::vector<Value> rows{aimed_row(result, Value::object())};
    const Value& measures = at(result, "measures");
    for (const std::string& name : measures.keys()) {
        if (rows.front()["measure"] != name || !is_null(rows.front()["above"])) {
            rows.push_back(row_of(name, {}, at(measures, name)));
        }
    }
    for (const std::string& name : measures.keys()) {
        for (const Value& point : at(at(measures, name), "tail").items()) {
            rows.push_back(row_of(name, at(point, "above"), point));
        }
    }
    return rows;
}

std::vector<Value> study_rows(const Value& study) {
    std::vector<Value> rows;
    for (const Value& point : at(study, "points").items()) {
        Value& row = rows.emplace_back(aimed_row(point, at(point, "values")));
        for (const std::string& path : at(point, "values").keys()) {
            row[path] = at(at(point, "values"), path);
        }
        if (!is_null(at(point, "quick"))) {
            row["quick"] = at(point, "quick");
        }
        for (const std::string& name : at(point, "measures").keys()) {
            put_estimate(row, at(at(point, "measures"), name), "measures." + name + ".");
        }
    }
    return rows;
}

} // namespace

std::string csv_text(const Value& document) {
    return table_text(is_study(document) ? study_rows(document) : result_rows(document));
}

} // namespace ramify::detail
