#pragma once

// A table of texts, which the terminal and the report both show.

#include <string>
#include <vector>

namespace ramify::detail {

struct Table {
    using Row = std::vector<std::string>;

    Row header;
    std::vector<Row> rows{};
};

/// In indented columns. Empty if there are no rows.
std::string table_text(const Table& table);

} // namespace ramify::detail
