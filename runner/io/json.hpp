#pragma once

// Converts between strict JSON text and a Value.

#include <ramify/value.hpp>

#include <string>
#include <string_view>

namespace ramify::detail {

inline constexpr std::size_t deepest_nesting = 64;

/// Throws InputError, with the line where there is one; a key given twice is refused.
Value parse_json(std::string_view text, std::size_t most_values = 2'000'000);

/// Indented, with lists of plain values on one line. A number that is not finite becomes null.
std::string json_text(const Value& value);

/// The same for a value that stands within another, on lines with this indent.
std::string nested_json_text(const Value& value, std::size_t indent);

} // namespace ramify::detail
