#pragma once

// The percentiles and the explanation of a result, as tables.

#include "runner/report/table.hpp"

#include <ramify/result.hpp>

namespace ramify::detail {

Table percentiles_table(const results::Measure& measure);

Table ways_table(const results::Explanation& explanation);

/// The observables at a few of the times before the event.
Table bands_table(const results::Explanation& explanation, const std::string& time_unit);

Table history_table(const results::Explanation& explanation, const std::string& time_unit);

} // namespace ramify::detail
