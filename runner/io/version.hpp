#pragma once

#include <string_view>

namespace ramify::detail {

inline constexpr std::string_view version = RAMIFY_VERSION;

} // namespace ramify::detail
