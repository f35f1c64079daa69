#pragma once

// Phrases that the text, the report and the messages share. An entry is a result, a measure or a point of a tail.

#include <ramify/value.hpp>

#include <string>

namespace ramify::detail {

bool is_quantity(const Value& measure);

/// What a result estimates, as in "P(delay > 6)" or "mean sojourn".
std::string aim_text(const Value& result);

/// With as many digits as the interval supports, and a remark unless it can be trusted.
std::string estimate_text(const Value& entry);

/// Empty if there is no interval.
std::string interval_text(const Value& entry);

std::string method_text(const Value& result);
std::string cost_text(const Value& result);

/// Empty where a gain would mean nothing.
std::string gain_text(const Value& result);

/// A value in full, and a text without quotes.
std::string plain_text(const Value& value);

/// The values of a study's point, as in "capacity = 30".
std::string values_text(const Value& values);

/// A varied path without the "parameters." in front.
std::string short_path(const std::string& path);

/// The first point of a study that has a result; null if none has.
const Value& first_result(const Value& study);

/// The answer of a sizing, and how sure it is.
std::string sizing_text(const Value& sizing);

} // namespace ramify::detail
