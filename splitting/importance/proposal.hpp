#pragma once

// Proposes an importance function for a model that has only observables.

#include <string>
#include <vector>

namespace ramify::detail {

/// An importance expression for a model that declares none: how surprising the state is, if its observables were
/// independent with the geometric tails that the ordinary `states` suggest. It favours no observable, so the likeliest
/// way to the event is the first that it finds. Empty if no observable can be used.
///
/// A state is a row of numbers, one for each of `columns`. Those are the names of observables, or empty if unusable.
std::string propose_importance(const std::vector<double>& states, const std::vector<std::string>& columns);

} // namespace ramify::detail
