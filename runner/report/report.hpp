#pragma once

// A result as a web page with plots.

#include "runner/io/result_json.hpp"

#include <string>

namespace ramify::detail {

/// A result, a sweep or a sizing as one HTML page, which has no scripts and needs no network.
std::string report_html(const AnyResult& result);

} // namespace ramify::detail
