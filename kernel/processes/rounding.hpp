#pragma once

// Which times count as one instant.

#include <ramify/detail/calendar.hpp>

namespace ramify::detail {

/// Times near `time` that differ by less than this are meant to be equal, as when a packet just fits its window. It is
/// the rounding of some dozens of sums.
inline Time rounding_at(Time time) {
    return time * 0x1p-46;
}

} // namespace ramify::detail
