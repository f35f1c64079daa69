#pragma once

// Reads times, sizes and rates that a scenario gives with their units.

#include "kernel/values/units.hpp"

#include <ramify/parameters.hpp>

#include <initializer_list>
#include <optional>
#include <string_view>

namespace ramify::detail {

/// In the base unit of its dimension.
struct Amount {
    double value;
    Dimension dimension;
};

/// Reads a text such as "10 Gbit/s". A bare number is taken only for a time or a size, where nothing else is allowed.
/// Throws InputError.
Amount parse_amount(const Value& given, std::initializer_list<Dimension> allowed);

/// The same for a key that may be left out.
std::optional<Amount> read_amount(const Parameters& from, std::string_view key,
                                  std::initializer_list<Dimension> allowed, std::string_view about);

} // namespace ramify::detail
