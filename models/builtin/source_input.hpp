#pragma once

// Reads a flow and its source from a scenario.

#include <ramify/network.hpp>

namespace ramify::models {

net::FlowOptions read_flow(const Parameters& from);

struct SourceInput {
    net::Pattern pattern;
    std::shared_ptr<const detail::TraceBlocks> blocks; // in place of that
    net::SourceOptions options;
};

SourceInput read_source(const Parameters& from);

} // namespace ramify::models
