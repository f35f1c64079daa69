#pragma once

#include <ramify/value.hpp>

#include <string>

namespace ramify::detail {

/// A result, a sweep or a sizing as one HTML page, which has no scripts and needs no network.
std::string report_html(const Value& document);

} // namespace ramify::detail
