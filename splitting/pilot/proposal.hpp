#pragma once

// Proposes an importance function for a model that has only observables.

#include "splitting/paths/model_probe.hpp"
#include "splitting/pilot/pilot_recorder.hpp"

#include <string>
#include <vector>

namespace ramify::detail {

/// An importance expression for a model that declares none: how surprising the state is, if its observables were
/// independent with the geometric tails that the plain `round` suggests. It favours no observable, so the likeliest way
/// to the event is the first that it finds. Empty if no observable can be used.
std::string propose_importance(const Round& round, const ModelProbe& probe, const std::vector<bool>& unusable);

} // namespace ramify::detail
