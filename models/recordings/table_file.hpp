#pragma once

// Reads columns of numbers from a table, as spreadsheets, Wireshark and scripts save one.

#include "models/recordings/heading.hpp"
#include "models/recordings/table_rows.hpp"

#include <ramify/network/trace.hpp>

#include <functional>

namespace ramify::detail {

/// No row that holds data is left out in silence. Every InputError names the file, and the line if there is one.
class TableFile {
public:
    /// The header is the first line that has the wanted columns: those in `options`, or else the `usual` ones. If the
    /// options name none and no line has the usual ones, the table starts at its first line with a number, and all its
    /// columns are wanted. The line above may then be a header. `text` must outlive it.
    TableFile(std::string path, std::string_view text, const net::TableOptions& options,
              const std::vector<std::string>& usual);

    /// Of the wanted columns; empty texts without a header.
    [[nodiscard]] const std::vector<Heading>& headings() const { return headings_; }
    [[nodiscard]] bool has_found_names() const { return has_found_names_; }

    /// A number that stands alone on the line before a table of several columns.
    [[nodiscard]] std::optional<double> leading_number() const { return leading_number_; }

    /// Refuses a table without the names unless it has this many columns.
    void require_columns(std::size_t count) const;

    /// Calls `take` for each row, which reads it through the functions below.
    void for_each_row(const std::function<void()>& take);

    /// `column` counts the wanted ones.
    [[nodiscard]] double number(std::size_t column) const;

    /// The same with a percent sign allowed, which divides it by 100.
    [[nodiscard]] double share(std::size_t column) const;

    /// The same less a whole `origin`, without the loss of digits that a time since 1970 would bring.
    [[nodiscard]] double number_from_origin(std::size_t column, long double origin) const;

    [[nodiscard]] std::size_t line() const { return line_; }

    /// With the file's name before the reason, and the line unless it is 0.
    [[noreturn]] void refuse(const std::string& reason, std::size_t line = 0) const;

private:
    bool find_header(const std::vector<std::string>& names);
    void find_first_numbers(std::size_t wanted);
    void take_headings_from(std::string_view line);
    [[nodiscard]] std::size_t numbers_in(const Cells& cells) const;
    Cells read_row(std::string_view line);
    void check_row() const;
    [[nodiscard]] std::string with_point(std::string_view cell) const;
    [[nodiscard]] double checked_number(std::size_t column, std::string_view cell) const;

    std::string path_;
    bool decimal_comma_;
    Lines lines_; // before the next row
    char separator_ = ',';
    std::vector<std::size_t> columns_;
    std::size_t width_ = 0;
    std::vector<Heading> headings_;
    bool has_found_names_ = false;
    std::optional<double> leading_number_;
    Cells row_;
    std::size_t line_ = 0;
};

} // namespace ramify::detail
