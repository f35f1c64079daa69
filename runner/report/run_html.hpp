#pragma once

// The sections of the report that show one run.

#include <ramify/result.hpp>

#include <string>

namespace ramify::detail {

/// What was asked about is open, and the rest is folded. `suffix` is added to the titles.
std::string run_html(const RunResult& result, const std::string& suffix = {});

} // namespace ramify::detail
