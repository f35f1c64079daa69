#pragma once

#include <ramify/value.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

/// The shortest text that reads back as the same number.
std::string number_text(double number);

/// A value as JSON on one line, cut short if it is long. For messages.
std::string value_text(const Value& value);

std::string quoted(std::string_view text);
std::string joined(const std::vector<std::string_view>& words, std::string_view separator = ", ");
bool same_ignoring_case(std::string_view a, std::string_view b);

/// The known word that `word` is most likely a misspelling of.
std::optional<std::string_view> nearest(std::string_view word, const std::vector<std::string_view>& known);

/// "Did you mean ...? Known ... are ...", to follow a sentence about an unknown word.
std::string suggestion(std::string_view word, const std::vector<std::string_view>& known, std::string_view plural);

} // namespace ramify::detail
