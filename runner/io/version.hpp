#pragma once

// The version of Ramify, as the build gives it.

#include <string_view>

namespace ramify::detail {

inline constexpr std::string_view version = RAMIFY_VERSION;

} // namespace ramify::detail
