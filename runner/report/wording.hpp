#pragma once

// Phrases that the text, the table and the report share.

#include <ramify/result.hpp>

#include <string>

namespace ramify::detail {

bool is_quantity(const results::Measure& measure);

/// True if the result's `estimate` is of a point of the aimed measure's tail, and not of the measure itself.
bool aims_at_tail(const RunResult& result);

/// The measure that the scenario names; null if the result has none.
const results::Measure* aimed_measure(const RunResult& result);

/// What a result estimates, as in "P(delay > 6)" or "mean sojourn".
std::string aim_text(const RunResult& result);

/// The unit of the result's `estimate`.
std::string answer_unit(const RunResult& result);

/// With as many digits as the interval supports, and a remark unless it can be trusted.
std::string estimate_text(const results::Estimate& entry, const std::string& unit);
std::string estimate_text(const RunResult& result);
std::string estimate_text(const StudyPoint& point);

/// Empty if there is no interval.
std::string interval_text(const results::Estimate& entry, const std::string& unit);
std::string interval_text(const RunResult& result);

std::string method_text(const RunResult& result, const results::Plan& plan);
std::string cost_text(const RunResult& result);

/// False of plain Monte Carlo, which has no gain over itself.
bool can_gain(const RunResult& result);

/// Empty where a gain would mean nothing.
std::string gain_text(const RunResult& result);

/// An empty result if the point failed.
const RunResult& result_at(const StudyPoint& point);

/// The result of the first point that has one; an empty result if none has.
const RunResult& first_result(const StudyResult& study);

/// The last point that a sizing ran at `value`; null if there is none.
const StudyPoint* last_point_at(const SizingResult& sizing, std::optional<double> value);

/// The answer of a sizing, and how sure it is.
std::string sizing_text(const SizingResult& sizing);

} // namespace ramify::detail
