#pragma once

// The queue that the peer simulators run, and the line that each prints.

#include <cmath>
#include <cstdio>
#include <ctime>

/// The M/M/1 queue at load 0.8, as each peer runs it.
namespace peer {

inline constexpr double arrival_rate = 0.8;
inline constexpr double end_time = 5e6;

struct Sojourns {
    double sum = 0;
    double count = 0;

    void add(double sojourn) {
        sum += sojourn;
        ++count;
    }

    /// Prints the customers a second, and gives the exit status: a wrong queue is no baseline.
    [[nodiscard]] int report(std::clock_t start) const {
        std::printf("%g\n", count * CLOCKS_PER_SEC / static_cast<double>(std::clock() - start));
        return std::abs(sum / count * (1 - arrival_rate) - 1) < 0.05 ? 0 : 1;
    }
};

} // namespace peer
