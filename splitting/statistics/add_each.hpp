#pragma once

// Adds two vectors of sums.

#include <algorithm>
#include <cstddef>
#include <vector>

namespace ramify::detail {

/// Adds entry to entry, and lengthens `sums` if it is the shorter.
template <class Sums>
void add_each(std::vector<Sums>& sums, const std::vector<Sums>& others) {
    sums.resize(std::max(sums.size(), others.size()));
    for (std::size_t index = 0; index < others.size(); ++index) {
        sums[index] += others[index];
    }
}

} // namespace ramify::detail
