#pragma once

// Reads a scenario in the looser JSON that people write by hand.

#include <ramify/value.hpp>

#include <string>
#include <string_view>

namespace ramify::detail {

/// Reads JSON as people type and save it: in any usual encoding, with comments and trailing commas. What has no one
/// meaning gets an InputError with the line and the cure.
Value parse_as_typed(std::string_view bytes);

} // namespace ramify::detail
