#pragma once

// Names the usual slips in JSON that people write by hand, once the parser has stopped at one.

#include <string>
#include <string_view>

namespace ramify::detail {

/// "line N: "
std::string line_text(std::string_view text, std::size_t place);

/// What is wrong at `place`, and the cure; empty if it is no usual slip.
std::string slip_at(std::string_view text, std::size_t place);

/// The digits on both sides of the comma at `place`, as in "2,5"; empty unless it has some on both.
std::string_view around_comma(std::string_view text, std::size_t place);

} // namespace ramify::detail
