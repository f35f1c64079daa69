#pragma once

// JSON as people write it by hand: what is allowed beyond the standard, and the usual slips that are not.

#include <string>
#include <string_view>

namespace ramify::detail {

/// Takes out comments, trailing commas and the odd spaces of word processors, and brings each text to UTF-8. Every
/// line keeps its number. What is faulty stays, for the parser to stop at.
std::string strict_json(std::string_view typed);

/// "line N: "
std::string line_text(std::string_view text, std::size_t place);

/// What is wrong where the parser has stopped, and the cure. It is the parser's own `fault` unless that is a usual
/// slip.
std::string complaint(std::string_view text, std::size_t place, std::string_view fault);

/// The digits on both sides of the comma at `place`, as in "2,5"; empty unless it has some on both.
std::string_view around_comma(std::string_view text, std::size_t place);

} // namespace ramify::detail
