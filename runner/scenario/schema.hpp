#pragma once

// Describes scenarios to editors, as a JSON Schema.

#include <ramify/detail/registry.hpp>

namespace ramify::detail {

/// A JSON Schema of the scenarios of the registry's models. It is made from the keys that reading them declares.
Value scenario_schema(const Registry& registry);

} // namespace ramify::detail
