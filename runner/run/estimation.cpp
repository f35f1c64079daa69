#include "runner/run/estimation.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

std::string find_drift(const Summary& summary, const std::vector<std::string>& signals) {
    const std::size_t count = std::min(summary.drifts.size(), signals.size());
    for (std::size_t signal = 0; signal < count; ++signal) {
        const DriftSums& drift = summary.drifts[signal];
        const double limit = 2 * std::log(5e4 * static_cast<double>(count));
        if (drift.sum * drift.sum > limit * drift.squares && !signals[signal].empty()) {
            return signals[signal];
        }
    }
    return {};
}

} // namespace ramify::detail
