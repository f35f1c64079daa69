#include "models/network/table_file.hpp"

#include "kernel/values/text.hpp"

#include <boost/tokenizer.hpp>

#include <algorithm>
#include <numeric>

namespace ramify::detail {
namespace {

/// Where the numbers are.
struct Layout {
    char separator;
    std::vector<std::size_t> columns;
    std::size_t width; // of the header, without empty cells at its end
};

/// Gives the rows that are not empty or comments. A cell in quotes may hold line ends.
class Rows {
public:
    explicit Rows(std::string_view text) : rest_(text) {}

    std::optional<std::string_view> next() {
        while (!rest_.empty()) {
            line_ = next_line_;
            std::size_t end = 0;
            const bool is_comment = trimmed(rest_.substr(0, rest_.find_first_of("\r\n"))).starts_with('#');
            for (bool is_quoted = false;
                 end < rest_.size() && (is_quoted || (rest_[end] != '\n' && rest_[end] != '\r')); ++end) {
                is_quoted = !is_comment && is_quoted != (rest_[end] == '"');
                next_line_ += rest_[end] == '\n' ? 1U : 0U;
            }
            const std::string_view row = rest_.substr(0, end);
            rest_.remove_prefix(std::min(rest_.size(), end + (rest_.substr(end).starts_with("\r\n") ? 2 : 1)));
            ++next_line_;
            if (!is_comment && row.find_first_not_of(" \t,;\"\x1a") != std::string_view::npos) {
                return row;
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] std::size_t line() const { return line_; }

private:
    std::string_view rest_;
    std::size_t line_ = 0, next_line_ = 1;
};

/// Without the empty ones at the end, which spreadsheets add.
std::vector<std::string> cells_of(std::string_view row, char separator) {
    using Separator = boost::escaped_list_separator<char>;
    std::vector<std::string> cells;
    for (const std::string& cell : boost::tokenizer<Separator, std::string_view::const_iterator>{
             row.begin(), row.end(), Separator{"", std::string(1, separator), "\""}}) {
        if (separator != ' ' || !cell.empty()) {
            cells.emplace_back(trimmed(cell));
        }
    }
    while (!cells.empty() && cells.back().empty()) {
        cells.pop_back();
    }
    return cells;
}

constexpr std::string_view separators = ";\t, ";
constexpr std::size_t most_title_lines = 100;

std::optional<Layout> as_header(std::string_view row, const std::vector<std::string>& names) {
    for (const char separator : separators) {
        const std::vector<std::string> cells = cells_of(row, separator);
        Layout layout{separator, {}, cells.size()};
        for (const std::string& name : names) {
            const auto is_it = [&](const std::string& cell) { return same_ignoring_case(cell, trimmed(name)); };
            if (std::ranges::count_if(cells, is_it) > 1) {
                throw InputError{"two columns are named " + in_quotes(name)};
            }
            layout.columns.push_back(static_cast<std::size_t>(std::ranges::find_if(cells, is_it) - cells.begin()));
        }
        if (std::ranges::max(layout.columns) < cells.size()) {
            return layout;
        }
    }
    return std::nullopt;
}

std::optional<double> number_in(std::string cell, bool decimal_comma) {
    if (decimal_comma && cell.find('.') != std::string::npos) {
        return std::nullopt;
    }
    std::ranges::replace(cell, decimal_comma ? ',' : '.', '.');
    return number_from(cell);
}

/// Nothing if the row has no cell that starts as a number does, so that it is a title or a header.
std::optional<Layout> as_first_row(std::string_view row, std::size_t wanted, bool decimal_comma) {
    const std::size_t start = row.find_first_not_of(" \t\"+-.");
    if (start == std::string_view::npos || std::isdigit(static_cast<unsigned char>(row[start])) == 0) {
        return std::nullopt;
    }
    Layout layout{';', std::vector<std::size_t>(wanted), wanted};
    std::iota(layout.columns.begin(), layout.columns.end(), 0);
    for (const char separator : separators) {
        if (cells_of(row, separator).size() > 1 && !(separator == ',' && decimal_comma)) {
            layout.separator = separator;
            return layout;
        }
    }
    layout.separator = decimal_comma ? ';' : ',';
    return layout;
}

std::vector<double> numbers_of(std::string_view row, const Layout& layout, bool decimal_comma) {
    const std::vector<std::string> cells = cells_of(row, layout.separator);
    const std::string comma_hint =
        R"(; remove any commas between thousands, or set "decimal_comma" if they are decimal ones)";
    const auto is_sum = [](const std::string& cell) {
        return same_ignoring_case(cell, "total") || same_ignoring_case(cell, "sum");
    };
    if (std::ranges::any_of(cells, is_sum)) {
        throw InputError{"this is a row of totals; remove it"};
    }
    if (cells.size() > layout.width) {
        throw InputError{"the row has " + std::to_string(cells.size()) + " cells where " +
                         std::to_string(layout.width) + " were expected; name the columns to read" +
                         (layout.separator == ',' ? comma_hint : "")};
    }
    std::vector<double> numbers;
    for (const std::size_t column : layout.columns) {
        const std::string cell = column < cells.size() ? cells[column] : "";
        const std::optional<double> number = number_in(cell, decimal_comma);
        if (!number) {
            throw InputError{
                "column " + std::to_string(column + 1) +
                (cell.empty() ? " is empty" : " holds " + value_text(cell) + ", which is not a plain number") +
                (!decimal_comma && number_in(cell, true) ? comma_hint : "")};
        }
        numbers.push_back(*number);
    }
    return numbers;
}

} // namespace

void read_table(const std::string& path, std::string_view text, const net::TableOptions& options,
                const std::vector<std::string>& usual, const std::function<void(std::span<const double>)>& take) {
    if (text.find('\0') != std::string_view::npos) {
        throw InputError{path +
                         " is not a table in plain text; if it is a workbook or in UTF-16, save it as CSV in UTF-8"};
    }
    const std::vector<std::string>& names = options.columns.empty() ? usual : options.columns;
    if (names.size() != usual.size()) {
        throw InputError{"name " + std::to_string(usual.size()) + " columns of " + path + ", or none"};
    }
    text.remove_prefix(text.starts_with("\xef\xbb\xbf") ? 3 : 0);
    Rows rows{text};
    std::optional<Layout> layout;
    bool has_numbers = false;
    try {
        for (auto row = rows.next(); row && rows.line() <= most_title_lines; row = rows.next()) {
            layout = as_header(*row, names);
            if (layout) {
                break;
            }
        }
        rows = layout ? rows : Rows{text};
        for (auto row = rows.next(); row && (layout || options.columns.empty()); row = rows.next()) {
            layout = layout ? layout : as_first_row(*row, names.size(), options.decimal_comma);
            if (layout) {
                take(numbers_of(*row, *layout, options.decimal_comma));
                has_numbers = true;
            }
        }
    } catch (const InputError& error) {
        throw InputError{path + ", line " + std::to_string(rows.line()) + ": " + error.what()};
    }
    if (!has_numbers) {
        throw InputError{path + (layout || options.columns.empty()
                                     ? " has no rows of numbers"
                                     : " has no header with the columns " + joined({names.begin(), names.end()}))};
    }
}

} // namespace ramify::detail
