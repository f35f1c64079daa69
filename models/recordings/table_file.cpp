#include "models/recordings/table_file.hpp"

#include "kernel/values/text.hpp"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <charconv>
#include <numeric>

namespace ramify::detail {
namespace {

constexpr std::string_view separators = ";\t, ";
constexpr std::size_t most_title_lines = 100, most_lines_in_a_row = 100;
constexpr const char* comma_hint =
    R"(; remove any commas between thousands, or set "decimal_comma" if they are decimal ones)";

/// A script may write its header as a comment. Where spaces part the cells, a unit in brackets stays with its name.
std::vector<Heading> headings_in(std::string_view line, char separator) {
    line = trimmed(line);
    const bool is_numbering = line.size() > 1 && line[1] == separator && separator != ' ';
    std::vector<Heading> headings;
    for (const std::string& cell : cells_of(line.substr(is_comment(line) && !is_numbering ? 1 : 0), separator).texts) {
        if (separator == ' ' && !headings.empty() && (cell.starts_with('(') || cell.starts_with('['))) {
            headings.back() = Heading{headings.back().text() + " " + cell};
        } else {
            headings.emplace_back(cell);
        }
    }
    return headings;
}

bool starts_with_number(std::string_view line) {
    const std::size_t start = line.find_first_not_of(" \t\"+-.");
    return start != std::string_view::npos && std::isdigit(static_cast<unsigned char>(line[start])) != 0;
}

char separator_of(std::string_view line, bool decimal_comma) {
    for (const char separator : separators) {
        if (cells_of(line, separator).texts.size() > 1 && !(separator == ',' && decimal_comma)) {
            return separator;
        }
    }
    return decimal_comma ? ';' : ',';
}

std::optional<std::string_view> next_row(Lines& lines) {
    std::optional<std::string_view> line = lines.next();
    while (line && is_comment(*line)) {
        line = lines.next();
    }
    return line;
}

} // namespace

TableFile::TableFile(std::string path, std::string_view text, const net::TableOptions& options,
                     const std::vector<std::string>& usual)
    : path_(std::move(path)), decimal_comma_(options.decimal_comma),
      lines_(text.substr(text.starts_with("\xef\xbb\xbf") ? 3 : 0)) {
    if (text.find('\0') != std::string_view::npos) {
        throw InputError{path_ +
                         " is not a table in plain text; if it is a workbook or in UTF-16, save it as CSV in UTF-8"};
    }
    const std::vector<std::string>& names = options.columns.empty() ? usual : options.columns;
    if (names.size() != usual.size()) {
        throw InputError{"name " + std::to_string(usual.size()) + " columns of " + path_ + ", or none"};
    }
    has_found_names_ = find_header(names);
    if (!has_found_names_ && !options.columns.empty()) {
        throw InputError{path_ + " has no header with the columns " + joined({names.begin(), names.end()})};
    }
    if (!has_found_names_) {
        find_first_numbers(names.size());
    }
}

void TableFile::refuse(const std::string& reason, std::size_t line) const {
    throw InputError{path_ + (line != 0 ? ", line " + std::to_string(line) : "") + ": " + reason};
}

bool TableFile::find_header(const std::vector<std::string>& names) {
    Lines lines = lines_;
    for (auto line = lines.next(); line && lines.number() <= most_title_lines; line = lines.next()) {
        for (const char separator : separators) {
            const std::vector<Heading> all = headings_in(*line, separator);
            columns_.clear();
            for (const std::string& name : names) {
                const auto is_it = [&](const Heading& heading) { return heading.is_named(name); };
                columns_.push_back(static_cast<std::size_t>(std::ranges::find_if(all, is_it) - all.begin()));
            }
            separator_ = separator;
            width_ = all.size();
            // A title or a comment may have the names among its words. A header has rows like it below.
            Lines below = lines;
            const Cells first = cells_of(next_row(below).value_or(""), separator);
            const bool is_prose = separator == ' ' && (first.texts.size() < width_ || numbers_in(first) == 0);
            if (std::ranges::max(columns_) >= width_ || (is_prose && width_ > names.size())) {
                continue;
            }
            for (std::size_t index = 0; index < names.size(); ++index) {
                headings_.push_back(all[columns_[index]]);
                if (std::ranges::count_if(all, [&](const Heading& one) { return one.is_named(names[index]); }) > 1) {
                    refuse("two columns are named " + in_quotes(names[index]), lines.number());
                }
            }
            for (auto above = next_row(lines_); lines_.number() < lines.number(); above = next_row(lines_)) {
                if (numbers_in(cells_of(above.value_or(""), separator)) == names.size()) {
                    refuse("this row of numbers stands above the header, which is in line " +
                               std::to_string(lines.number()) + "; put the header first",
                           lines_.number());
                }
            }
            lines_ = lines;
            return true;
        }
    }
    return false;
}

void TableFile::find_first_numbers(std::size_t wanted) {
    Lines lines = lines_;
    std::vector<std::pair<std::string_view, std::size_t>> titles;
    std::optional<std::string_view> line;
    for (; (line = lines.next()) && !starts_with_number(*line); lines_ = lines) {
        titles.emplace_back(*line, lines.number());
    }
    if (!line) {
        throw InputError{path_ + " has no rows of numbers"};
    }
    if (Lines rest = lines; wanted > 1 && number_from(with_point(*line))) {
        if (const std::optional<std::string_view> second = next_row(rest)) {
            leading_number_ = number_from(with_point(*line));
            line = second;
            lines_ = lines;
        }
    }
    line_ = lines.number();
    separator_ = separator_of(*line, decimal_comma_);
    width_ = cells_of(*line, separator_).texts.size();
    columns_.resize(width_);
    std::iota(columns_.begin(), columns_.end(), 0);
    headings_.resize(width_);
    // A row whose first cell is bad must not pass for a title.
    for (const auto& [title, number] : titles) {
        const Cells cells = cells_of(title, separator_);
        const bool is_last = number == titles.back().second;
        if (!is_comment(title) && (title.starts_with('#') || (is_last && width_ > 1 && cells.texts.size() == width_ &&
                                                              numbers_in(cells) == width_ - 1))) {
            refuse("column 1 holds " + value_text(cells.at(0)) + ", which is not a plain number", number);
        }
    }
    if (!titles.empty()) {
        take_headings_from(titles.back().first);
    }
}

void TableFile::take_headings_from(std::string_view line) {
    for (const char separator : {separator_, ',', ' '}) {
        if (std::vector<Heading> headings = headings_in(line, separator); headings.size() == width_) {
            headings_ = std::move(headings);
            return;
        }
    }
}

void TableFile::require_columns(std::size_t count) const {
    if (columns_.size() != count) {
        refuse("the row has " + std::to_string(columns_.size()) + (columns_.size() == 1 ? " cell" : " cells") +
                   " where " + std::to_string(count) + " were expected; name the columns to read" +
                   (separator_ == ',' ? comma_hint : ""),
               line_);
    }
}

std::size_t TableFile::numbers_in(const Cells& cells) const {
    return static_cast<std::size_t>(std::ranges::count_if(
        columns_, [&](std::size_t column) { return number_from(with_point(cells.at(column))).has_value(); }));
}

/// A cell in quotes may hold line ends. But one whose quote is never closed must not swallow the rows below it.
Cells TableFile::read_row(std::string_view line) {
    Cells cells = cells_of(line, separator_);
    if (cells.texts.size() > width_ && line.find("\\\"") != std::string_view::npos) {
        cells = cells_of(boost::replace_all_copy(std::string{line}, "\\\"", "\"\""), separator_);
    }
    for (std::string row; cells.is_open; cells = cells_of(row, separator_)) {
        Lines rest = lines_;
        const std::optional<std::string_view> next = rest.next();
        const Cells alone = cells_of(next.value_or(""), separator_);
        if (!next || (alone.texts.size() >= width_ && numbers_in(alone) != 0) || numbers_in(alone) == columns_.size()) {
            break;
        }
        if (rest.number() > line_ + most_lines_in_a_row) {
            throw InputError{"a quote in this row is not closed"};
        }
        row.append(row.empty() ? line : "").append("\n").append(*next);
        lines_ = rest;
    }
    return cells;
}

void TableFile::check_row() const {
    const auto is_sum = [](const std::string& cell) {
        return same_ignoring_case(cell, "total") || same_ignoring_case(cell, "sum");
    };
    if (std::ranges::any_of(row_.texts, is_sum)) {
        throw InputError{"this is a row of totals; remove it"};
    }
    if (row_.texts.size() > width_) {
        throw InputError{"the row has " + std::to_string(row_.texts.size()) + " cells where " + std::to_string(width_) +
                         " were expected; name the columns to read" + (separator_ == ',' ? comma_hint : "")};
    }
}

void TableFile::for_each_row(const std::function<void()>& take) {
    bool has_numbers = false;
    std::size_t first_blank = 0; // a spreadsheet may have filled other columns beyond the end
    try {
        for (auto line = next_row(lines_); line; line = next_row(lines_)) {
            line_ = lines_.number();
            row_ = read_row(*line);
            if (std::ranges::all_of(columns_, [&](std::size_t column) { return row_.at(column).empty(); })) {
                first_blank = first_blank == 0 && !row_.texts.empty() ? line_ : first_blank;
                continue;
            }
            check_row();
            if (first_blank != 0) {
                line_ = first_blank;
                throw InputError{"column " + std::to_string(columns_.front() + 1) + " is empty"};
            }
            take();
            has_numbers = true;
        }
    } catch (const InputError& error) {
        refuse(error.what(), line_);
    }
    if (!has_numbers) {
        throw InputError{path_ + " has no rows of numbers"};
    }
}

/// Empty if it has a point where the commas are decimal ones.
std::string TableFile::with_point(std::string_view cell) const {
    std::string text{decimal_comma_ && cell.find('.') != std::string_view::npos ? "" : cell};
    std::ranges::replace(text, decimal_comma_ ? ',' : '.', '.');
    return text;
}

double TableFile::checked_number(std::size_t column, std::string_view cell) const {
    if (const std::optional<double> number = decimal_comma_ ? number_from(with_point(cell)) : number_from(cell)) {
        return *number;
    }
    const bool has_comma = !decimal_comma_ && number_from(boost::replace_all_copy(std::string{cell}, ",", "."));
    throw InputError{"column " + std::to_string(columns_[column] + 1) +
                     (cell.empty() ? " is empty" : " holds " + value_text(cell) + ", which is not a plain number") +
                     (has_comma ? comma_hint : "")};
}

double TableFile::number(std::size_t column) const {
    return checked_number(column, row_.at(columns_[column]));
}

double TableFile::share(std::size_t column) const {
    const std::string_view cell = row_.at(columns_[column]);
    return cell.ends_with('%') ? checked_number(column, cell.substr(0, cell.size() - 1)) / 100 : number(column);
}

double TableFile::number_from_origin(std::size_t column, long double origin) const {
    const double rounded = number(column);
    if (origin == 0 || rounded < 0) {
        return static_cast<double>(rounded - origin);
    }
    const std::string text = with_point(row_.at(columns_[column]));
    const std::size_t point = text.find_first_of("eE") == std::string::npos ? text.find('.') : std::string::npos;
    long double whole = rounded;
    std::from_chars(text.data(), text.data() + std::min(point, text.size()), whole);
    const double fraction = point != std::string::npos ? number_from("0" + text.substr(point)).value_or(0) : 0;
    return text.starts_with('+') ? static_cast<double>(rounded - origin)
                                 : static_cast<double>(whole - origin) + fraction;
}

} // namespace ramify::detail
