#pragma once

// Reads the files that a network's scenario names. Each is parsed once, however many parts and threads use it.

#include "models/builtin/network_input.hpp"

namespace ramify::models {

Empirical read_empirical(const Parameters& from, Dimension dimension, bool is_cumulative);
std::shared_ptr<const detail::TraceBlocks> read_trace_blocks(const Parameters& from);

} // namespace ramify::models
