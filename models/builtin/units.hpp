#pragma once

// Reads times, sizes and rates that a scenario gives with their units.

#include <ramify/parameters.hpp>

#include <initializer_list>
#include <optional>
#include <string_view>

namespace ramify::models {

/// In seconds, bytes, packets, bits a second, and packets a second.
enum class Dimension : std::uint8_t { time, size, packets, bit_rate, packet_rate };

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

} // namespace ramify::models
