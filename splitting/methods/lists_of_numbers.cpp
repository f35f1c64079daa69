#include "splitting/methods/lists_of_numbers.hpp"

#include <algorithm>
#include <functional>
#include <string>

namespace ramify::detail {

void require_rising(const Parameters& from, std::string_view key, const Numbers& numbers) {
    if (std::ranges::adjacent_find(numbers, std::greater_equal{}) != numbers.end()) {
        from.reject(key, "each value must be above the one before");
    }
}

void require_length(const Parameters& from, std::string_view key, std::size_t length, std::size_t wanted,
                    std::string_view why) {
    if (length != wanted) {
        from.reject(key, "needs " + std::to_string(wanted) + " values, " + std::string{why} + ", but has " +
                             std::to_string(length));
    }
}

std::optional<Numbers> given_thresholds(const Parameters& from) {
    auto thresholds = from.optional<Numbers>("thresholds", {.min = 0});
    if (thresholds) {
        require_rising(from, "thresholds", *thresholds);
    }
    return thresholds;
}

} // namespace ramify::detail
