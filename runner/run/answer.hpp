#pragma once

// Turns a run's sums into the answer that its scenario asks for: a ratio, a mean time or a percentile.

#include "runner/scenario/scenario.hpp"

namespace ramify::detail {

Answer answer_of(const Scenario& scenario, const Summary& summary);

/// The same from the aimed scores alone, which do not tell a percentile.
Answer answer_of(const Scenario& scenario, const RatioStatistics& statistics, Bounds bounds);

/// The values that the ratio of the aimed scores can have.
Bounds bounds_of(const Scenario& scenario, const Scores& scores);

/// The tail of the aimed quantity, as far as the run can know it.
std::vector<TailEstimate> aimed_tail(const Scenario& scenario, const Summary& summary);

/// True if a run for a percentile has shown that it needs another threshold or zoom to reach its precision.
bool is_off_aim(const Scenario& scenario, const Summary& summary);

} // namespace ramify::detail
