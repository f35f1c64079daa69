#pragma once

// Copies a model's state to and from a snapshot.

#include <cstddef>
#include <span>

namespace ramify::detail {

/// `memcpy`, but faster for the few kilobytes that most states have.
void copy_state(void* to, std::span<const std::byte> from);

} // namespace ramify::detail
