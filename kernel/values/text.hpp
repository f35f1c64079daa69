#pragma once

// Numbers, values and names as text, for messages and for reading input.

#include <ramify/value.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

inline constexpr const char* foreign_exception = "the model threw something that is not a std::exception";

/// What an exception says, in plain words if it is a lack of memory.
const char* error_text(const std::exception& error);

/// The shortest text that reads back as the same number.
std::string number_text(double number);

/// As `%g` writes it, with so many significant digits.
std::string number_text(double number, int digits);

/// The nearest number that has so many significant digits.
double to_digits(double number, int digits);

/// Nothing unless all of `text` is a finite number.
std::optional<double> number_from(std::string_view text);

/// A value as JSON on one line, cut short after about `longest` letters. For messages.
std::string value_text(const Value& value, std::size_t longest = 60);

std::string_view trimmed(std::string_view text);

std::string in_quotes(std::string_view text);
std::string joined(const std::vector<std::string_view>& words, std::string_view separator = ", ");
bool same_ignoring_case(std::string_view a, std::string_view b);

/// The known word that `word` is most likely a misspelling of.
std::optional<std::string_view> nearest(std::string_view word, const std::vector<std::string_view>& known);

/// "Did you mean ...? Known ... are ...", to follow a sentence about an unknown word.
std::string suggestion(std::string_view word, const std::vector<std::string_view>& known, std::string_view plural);

} // namespace ramify::detail
