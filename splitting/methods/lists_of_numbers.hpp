#pragma once

// Reads and checks the settings that are lists of numbers.

#include <ramify/parameters.hpp>

#include <optional>
#include <string_view>
#include <vector>

namespace ramify::detail {

using Numbers = std::vector<double>;

void require_rising(const Parameters& from, std::string_view key, const Numbers& numbers);

/// `why` follows the number in the message.
void require_length(const Parameters& from, std::string_view key, std::size_t length, std::size_t wanted,
                    std::string_view why);

std::optional<Numbers> given_thresholds(const Parameters& from);

} // namespace ramify::detail
