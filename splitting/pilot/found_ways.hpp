#pragma once

// Reads the ways to the event off the audit's evidence, and what could not be tried.

#include "splitting/pilot/audit.hpp"

namespace ramify::detail {

/// For a run that forces, `evidence` must expect its modes.
std::vector<Way> found_ways(const ForcingEvidence& evidence, Sampled sampled);

/// Those whose rare outcomes were tried, and never made the event much likelier. None if there was no hit.
Channels channels_without_effect(const ForcingEvidence& evidence);

/// A timer that outlasts the warm-up, and whose effect is not a rare excursion that forcing can sample, in words.
std::string unfollowed_slow_timer(const ForcingEvidence& evidence);

/// The channels whose rare outcomes cannot be forced, each with the reason.
std::vector<std::string> unforced_channels(const ForcingEvidence& evidence);

} // namespace ramify::detail
