#pragma once

// The pieces of the report's markup. Each escapes the texts that it is given, and leaves a parameter `html` as it is.

#include "runner/report/table.hpp"

#include <string>
#include <string_view>

namespace ramify::detail {

/// For the content of an element or of a quoted attribute.
std::string escaped(std::string_view text);

std::string element(std::string_view name, std::string_view text);

// These give nothing if there is nothing to show.
std::string section(std::string_view title, const std::string& html);
std::string folded_section(std::string_view title, const std::string& html);
std::string table_html(const Table& table);

std::string line_svg(const char* style, double x1, double y1, double x2, double y2);
std::string text_svg(double x, double y, const char* anchor, std::string_view text);

/// They repeat after a few.
const char* colour_of_series(std::size_t index);

/// A dot of that colour and a name, for a caption.
std::string legend_html(std::size_t index, std::string_view name);

} // namespace ramify::detail
