#pragma once

#include <ramify/value.hpp>

#include <string>

namespace ramify::detail {

/// A result for people to read. The warnings are not in it; they go to standard error.
std::string result_text(const Value& result);

} // namespace ramify::detail
