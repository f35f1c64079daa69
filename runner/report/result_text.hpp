#pragma once

// A result as text for the terminal. The warnings are not in it, since they go to standard error.

#include "runner/io/result_json.hpp"

#include <string>

namespace ramify::detail {

/// How much is shown of how the event happens: the ways alone, or also the state on the way and a history.
enum class Detail : std::uint8_t { usual, explained };

/// The line for one point of a study.
std::string point_text(const StudyPoint& point);

/// What is left to show once a command has run: all of a run, or what follows the lines of a study's points.
std::string closing_text(const AnyResult& result, Detail detail);

/// The lines of the points, if there are any, and the closing text.
std::string whole_text(const AnyResult& result, Detail detail = Detail::usual);

} // namespace ramify::detail
