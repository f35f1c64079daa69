#pragma once

// Converts between the text of JSON and a Value.

#include <ramify/value.hpp>

#include <string>
#include <string_view>

namespace ramify::detail {

/// For what a program has written. Throws InputError, with the line where there is one; a key given twice is refused.
Value parse_json(std::string_view bytes, std::size_t most_values = 2'000'000);

/// For what people type: it may have comments and trailing commas, and must leave no doubt about a decimal comma.
Value parse_as_typed(std::string_view bytes);

/// Indented, with lists of plain values on one line. A number that is not finite becomes null.
std::string json_text(const Value& value);

} // namespace ramify::detail
