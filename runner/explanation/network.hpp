#pragma once

// Picks the part of a network that a result shows, and tells which part a measure or an observable is of.

#include "kernel/measures/catalog.hpp"

#include <ramify/result.hpp>

#include <set>

namespace ramify::detail {

/// Nothing for a model without flows.
std::optional<results::Network> network_of(const Catalog& catalog, const RunResult& result);

/// Of all its flows and nodes.
std::set<std::string> part_names(const results::Network& network);

/// A part's measures and observables begin with its name. Empty if `name` is of none of `parts`.
std::string owner_of(const std::string& name, const std::set<std::string>& parts);

} // namespace ramify::detail
