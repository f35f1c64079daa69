#pragma once

#include <ramify/program.hpp>

namespace ramify::detail {

/// A JSON Schema of the scenarios of the registry's models. It is made from the keys that reading them declares.
Value scenario_schema(const Registry& registry);

} // namespace ramify::detail
