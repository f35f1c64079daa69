#pragma once

// Reads amounts such as "5 ms", and converts them between units.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ramify::detail {

/// Their base units are seconds, bytes, packets, bits a second, and packets a second.
enum class Dimension : std::uint8_t { time, size, packets, bit_rate, packet_rate };

struct Unit {
    double scale; // in the base unit
    Dimension dimension;
};

/// Nothing for a name that is unknown or unclear.
std::optional<Unit> unit_named(std::string_view name);

struct Quantity {
    double number = 0;
    std::string unit{}; // as it was written; empty for a bare number
};

/// Nothing unless `text` is a finite number, perhaps with a word after it.
std::optional<Quantity> quantity_from(std::string_view text);

/// Its number in `unit`; nothing if the units do not convert. A bare number is taken to be in `unit` already.
std::optional<double> converted(const Quantity& quantity, std::string_view unit);

} // namespace ramify::detail
