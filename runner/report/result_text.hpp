#pragma once

#include <ramify/value.hpp>

#include <string>

namespace ramify::detail {

/// A result for people to read. The warnings are not in it; they go to standard error.
std::string result_text(const Value& result);

/// The line for one point of a study, and what follows those lines.
std::string point_text(const Value& point);
std::string conclusion_text(const Value& study);

/// A result, or a whole study.
std::string document_text(const Value& document);

} // namespace ramify::detail
