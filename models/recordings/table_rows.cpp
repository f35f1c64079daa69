#include "models/recordings/table_rows.hpp"

#include "kernel/values/text.hpp"

#include <csv.h>

#include <algorithm>
#include <memory>
#include <new>

namespace ramify::detail {

std::optional<std::string_view> Lines::next() {
    while (!rest_.empty()) {
        const auto end = static_cast<std::size_t>(
            std::ranges::find_if(rest_, [](char letter) { return letter == '\n' || letter == '\r'; }) - rest_.begin());
        const std::string_view line = rest_.substr(0, end);
        rest_.remove_prefix(std::min(rest_.size(), end + (rest_.substr(end).starts_with("\r\n") ? 2 : 1)));
        ++number_;
        if (line.find_first_not_of(" \t,;\x1a") != std::string_view::npos) {
            return line;
        }
    }
    return std::nullopt;
}

bool is_comment(std::string_view line) {
    line = trimmed(line);
    if (!line.starts_with('#')) {
        return false;
    }
    const std::string_view first = line.substr(0, line.find_first_of(",;\t "));
    const bool is_capital = first.find_first_not_of("#ABCDEFGHIJKLMNOPQRSTUVWXYZ0/!?_.") == std::string_view::npos;
    const bool is_error = first.starts_with("#N/") || first == "#NV" || first.ends_with('!') || first.ends_with('?');
    const bool is_too_narrow = first.size() > 3 && first.find_first_not_of('#') == std::string_view::npos &&
                               first.size() < line.size() && line[first.size()] != ' ';
    return !(is_capital && is_error && first.size() > 2) && !is_too_narrow;
}

Cells cells_of(std::string_view row, char separator) {
    csv_parser parser{};
    csv_init(&parser, 0);
    const std::unique_ptr<csv_parser, void (*)(csv_parser*)> owner{&parser, csv_free};
    csv_set_delim(&parser, static_cast<unsigned char>(separator));
    csv_set_blk_size(&parser, row.size() + 2);
    const auto add_cell = [](void* text, std::size_t size, void* cells) {
        static_cast<Cells*>(cells)->texts.emplace_back(trimmed({static_cast<const char*>(text), size}));
    };
    const auto end_row = [](int /*letter*/, void* cells) { static_cast<Cells*>(cells)->is_open = false; };
    Cells cells{.texts = {}, .is_open = true};
    cells.texts.reserve(static_cast<std::size_t>(std::ranges::count(row, separator)) + 1);
    csv_parse(&parser, row.data(), row.size(), add_cell, end_row, &cells);
    csv_parse(&parser, "\n", 1, add_cell, end_row, &cells);
    if (csv_error(&parser) != CSV_SUCCESS) {
        throw std::bad_alloc{};
    }
    if (cells.is_open) {
        csv_fini(&parser, add_cell, nullptr, &cells);
    }
    if (separator == ' ') {
        std::erase(cells.texts, "");
    }
    while (!cells.texts.empty() && cells.texts.back().empty()) {
        cells.texts.pop_back();
    }
    return cells;
}

} // namespace ramify::detail
