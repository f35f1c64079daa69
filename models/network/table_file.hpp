#pragma once

// Reads columns of numbers from a table, as spreadsheets, Wireshark and scripts save one.

#include <ramify/network/trace.hpp>

#include <functional>
#include <span>

namespace ramify::detail {

/// Calls `take` with the numbers of each row. An InputError from it gets the file and the line.
///
/// The header is the first line that has the wanted columns: those in `options`, or else the `usual` ones, whose number
/// says how many there are. If the options name none and no line has the usual ones, the table must have just that many
/// columns, and starts at its first line with a number. Empty rows, and those that start with #, are left out.
void read_table(const std::string& path, std::string_view text, const net::TableOptions& options,
                const std::vector<std::string>& usual, const std::function<void(std::span<const double>)>& take);

} // namespace ramify::detail
