#pragma once

// Seals a checkpoint or a shard, so that damage to it is noticed.

#include <ramify/value.hpp>

namespace ramify::detail {

/// Adds a `digest` of the other members, by which `is_intact` tells that a file was damaged or edited. It depends on
/// neither the layout of the text nor the order of keys.
void seal(Value& object);
bool is_intact(const Value& object);

} // namespace ramify::detail
