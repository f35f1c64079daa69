#pragma once

// What the heading of a column says: its name, and the unit of its numbers.

#include "kernel/values/units.hpp"

#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

namespace ramify::detail {

/// As in "Time (ms)", "size [bits]", "time_us", "delay in seconds" or "bytes".
class Heading {
public:
    explicit Heading(std::string_view text = {});

    [[nodiscard]] const std::string& text() const { return text_; }

    /// In any letter case, with its unit or without.
    [[nodiscard]] bool is_named(std::string_view name) const;

    [[nodiscard]] bool has_word(std::initializer_list<std::string_view> words) const;
    [[nodiscard]] bool has_unit_of(Dimension dimension) const { return unit_ && unit_->dimension == dimension; }

    /// By how much its numbers are multiplied to give seconds or bytes. `given` is what the user has said under `key`.
    /// Throws InputError if the two differ, or if only the user could say.
    [[nodiscard]] double scale(Dimension dimension, std::optional<double> given, std::string_view key) const;

private:
    std::string text_, name_;
    std::vector<std::string> words_; // of the name, in small letters
    std::optional<Unit> unit_;
    bool has_brackets_ = false;
};

} // namespace ramify::detail
