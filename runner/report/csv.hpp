#pragma once

#include <ramify/value.hpp>

#include <string>

namespace ramify::detail {

/// One table: for a result, a row for each measure and each point of a tail; for a study, a row for each point.
std::string csv_text(const Value& document);

} // namespace ramify::detail
