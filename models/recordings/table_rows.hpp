#pragma once

// Splits the text of a table into lines, and a row into its cells.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

class Lines {
public:
    explicit Lines(std::string_view text) : rest_(text) {}

    /// The next that holds more than separators.
    std::optional<std::string_view> next();

    /// Of the last that was given, from 1.
    [[nodiscard]] std::size_t number() const { return number_; }

private:
    std::string_view rest_;
    std::size_t number_ = 0;
};

/// True if the line starts with #, and not as a spreadsheet's #N/A or #### does.
bool is_comment(std::string_view line);

struct Cells {
    std::vector<std::string> texts; // without the empty ones at the end, which spreadsheets add
    bool is_open = false;           // the row ends within quotes

    [[nodiscard]] std::string_view at(std::size_t column) const {
        return column < texts.size() ? std::string_view{texts[column]} : "";
    }
};

/// A quote within a cell is part of its text. Where spaces part the cells, several count as one.
Cells cells_of(std::string_view row, char separator);

} // namespace ramify::detail
