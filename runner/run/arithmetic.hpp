#pragma once

// Tells apart machines whose mathematical functions round differently.

#include <cstdint>

namespace ramify::detail {

/// A digest of what `exp`, `log` and their kin give here. The C library picks them by the processor when it is loaded.
std::uint64_t arithmetic_digest();

} // namespace ramify::detail
