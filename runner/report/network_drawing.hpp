#pragma once

// Draws a result's network as SVG, with the places marked where the event arises.

#include <ramify/result.hpp>

#include <string>

namespace ramify::detail {

/// An HTML figure; empty if the result has no network.
std::string network_html(const RunResult& result);

} // namespace ramify::detail
