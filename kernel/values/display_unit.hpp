#pragma once

// Shows amounts in the unit that people would choose, as in 207 µs or 48 KiB.

#include <string>

namespace ramify::detail {

struct DisplayUnit {
    /// The unit that suits amounts of about `typical` in `unit`. One that does not convert is kept.
    DisplayUnit(double typical, const std::string& unit);

    [[nodiscard]] std::string number(double amount, int digits) const;
    [[nodiscard]] std::string text(double amount, int digits) const;

    /// For an axis, as in "delay (ms)".
    [[nodiscard]] std::string label(const std::string& what) const;

    std::string name;
    double factor = 1; // from the saved unit to this one
};

/// For an amount that was given and not estimated, so that no digit may be lost.
std::string exact_text(double amount, const std::string& unit);

} // namespace ramify::detail
