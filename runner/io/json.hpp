#pragma once

// Converts between a Value and JSON, as text or in its binary form, CBOR.

#include <ramify/value.hpp>

#include <string>
#include <string_view>

namespace ramify::detail {

inline constexpr int deepest_scenario = 64;

/// For what a program has written. Throws InputError, with the line where there is one; a key given twice is refused.
/// Comments and trailing commas are allowed.
Value parse_json(std::string_view bytes, std::size_t most_values = 2'000'000);

/// For what people type: it must also leave no doubt about a decimal comma.
Value parse_as_typed(std::string_view bytes);

/// Indented, with lists of plain values on one line. A number that is not finite becomes null.
std::string json_text(const Value& value);

/// For messages between copies of one program. A text may hold any bytes.
std::string cbor_bytes(const Value& value);
Value parse_cbor(std::string_view bytes);

} // namespace ramify::detail
