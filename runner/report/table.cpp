#include "runner/report/table.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ramify::detail {

std::string table_text(const Table& table) {
    std::vector<Table::Row> rows = table.rows;
    rows.insert(rows.begin(), table.header);
    std::vector<std::size_t> widths;
    for (const Table::Row& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t column = 0; column < row.size(); ++column) {
            const auto starts_letter = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; };
            const auto letters = static_cast<std::size_t>(std::ranges::count_if(row[column], starts_letter));
            widths[column] = std::max(widths[column], letters);
        }
    }
    std::string text;
    for (const Table::Row& row : rows) {
        for (std::size_t column = 0; column < row.size(); ++column) {
            text += fmt::format("  {:<{}}", row[column], widths[column]);
        }
        text.erase(text.find_last_not_of(' ') + 1);
        text += '\n';
    }
    return table.rows.empty() ? "" : text;
}

} // namespace ramify::detail
