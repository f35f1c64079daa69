#pragma once

// The values that a sweep or a sizing gives to paths of a scenario, and how they are shown.

#include "runner/scenario/assignment.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

inline constexpr std::size_t most_points = 10'000;

/// `PATH=VALUES`, as --vary takes it.
struct Variation {
    std::string path;
    std::string values;

    /// Throws InputError.
    explicit Variation(std::string_view text);
};

/// `LOW:HIGH`, `LOW:HIGH:STEP`, or `LOW:HIGH:xFACTOR`. Each number may have a unit, and one without has that of HIGH.
struct Span {
    double low = 0, high = 0;
    std::optional<double> step{};
    bool multiplies = false;
    std::string unit{}; // the finest that was given, which all the numbers are in

    /// Without the noise that rounding leaves in 0.1 + 2 * 0.1.
    [[nodiscard]] double value_at(std::uint64_t index) const;
};

/// What a scenario takes for `number` in `unit`, which may be empty.
Value value_with_unit(double number, const std::string& unit);

/// The number in such a value, converted to `unit`; nothing for any other value.
std::optional<double> number_in(const Value& value, std::string_view unit);

/// Nothing if `text` does not begin with two numbers and a colon between them. Throws InputError for a bad step.
std::optional<Span> span_from(std::string_view text);

/// The points of a sweep, each an object from paths to values. In a grid, the last path moves fastest.
std::vector<Value> points_of(const std::vector<std::string>& variations, bool together);

/// `input` with the values of a point.
Value varied(Value input, const Value& point, const Registry& registry);

/// A value in full, and a text without quotes.
std::string plain_text(const Value& value);

/// The values of a study's point, as in "capacity = 30".
std::string values_text(const Value& values);

/// A varied path without the "parameters." in front.
std::string short_path(const std::string& path);

} // namespace ramify::detail
