#pragma once

// A result as text for the terminal. The warnings are not in it, since they go to standard error.

#include "runner/io/result_json.hpp"

#include <string>

namespace ramify::detail {

/// The line for one point of a study.
std::string point_text(const StudyPoint& point);

/// What is left to show once a command has run: all of a run, or what follows the lines of a study's points.
std::string closing_text(const AnyResult& result);

/// The lines of the points, if there are any, and the closing text.
std::string whole_text(const AnyResult& result);

} // namespace ramify::detail
