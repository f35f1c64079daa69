#pragma once

// A plan as checkpoints, shards and the messages between ranks hold it, and as a scenario would give it.

#include "splitting/methods/method.hpp"

#include <optional>

namespace ramify::detail {

/// None if `record` is null. `asked` is the scenario's method, which has the code of a user's own rule.
std::optional<Plan> restored_plan(const Method& asked, const Value& record);

/// The plan as a scenario's `method`.
Value stated_plan(const Method& asked, const Plan& plan);

} // namespace ramify::detail
