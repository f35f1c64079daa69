#pragma once

// Importance functions that a scenario gives as text.

#include "kernel/measures/catalog.hpp"

#include <string>
#include <vector>

namespace ramify::detail {

/// Compiles an importance expression over `variables`, which must stay in place. It is evaluated only when one that it
/// uses has changed. Throws InputError.
Reading compile_expression(const std::string& text, const std::vector<const NamedReading*>& variables);

} // namespace ramify::detail
