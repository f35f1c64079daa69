#pragma once

// Shortens one history to the steps that a reader needs.

#include "splitting/paths/history_recorder.hpp"

#include <ramify/result.hpp>

namespace ramify::detail {

/// The steps of the last `build_up` of time, and before those the last change of each signal that has none there.
std::vector<results::Step> story_of(const History& history, Time build_up);

} // namespace ramify::detail
