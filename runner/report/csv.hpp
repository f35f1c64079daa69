#pragma once

// A result as a table for spreadsheets, pandas and R.

#include "runner/io/result_json.hpp"

#include <string>

namespace ramify::detail {

/// One table: for a result, a row for each measure and each point of a tail; for a study, a row for each point.
std::string csv_text(const AnyResult& result);

} // namespace ramify::detail
