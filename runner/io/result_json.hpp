#pragma once

// Turns typed results into the documents that are saved, and back. Only result_json.cpp knows their keys.

#include <ramify/result.hpp>

#include <variant>

namespace ramify::detail {

using AnyResult = std::variant<RunResult, SweepResult, SizingResult>;

/// Null for a run.
inline const StudyResult* study_in(const AnyResult& result) {
    const StudyResult* const sweep = std::get_if<SweepResult>(&result);
    return sweep != nullptr ? sweep : std::get_if<SizingResult>(&result);
}

Value document_of(const RunResult& result);
Value document_of(const StudyPoint& point);
Value document_of(const SweepResult& result);
Value document_of(const SizingResult& result);
Value document_of(const AnyResult& result);

/// A member keeps its default where the document lacks the key. Throws InputError for an unknown word.
RunResult run_result_from(const Value& document);

/// The same for a document of any kind that `is_result`.
AnyResult result_from(const Value& document);
bool is_result(const Value& document);

/// These parts are made as a Value, and their typed members are read from it.
results::Scenario recorded_scenario(const Value& value);
results::Plan recorded_plan(const Value& value);
results::Shard recorded_shard(const Value& value);

} // namespace ramify::detail
