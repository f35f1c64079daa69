#pragma once

// Reads the parts of a network from a scenario.
#include <ramify/network.hpp>

namespace ramify::models {

net::NodeOptions read_node(const Parameters& from);
net::FlowOptions read_flow(const Parameters& from);

struct SourceInput {
    net::Pattern pattern;
    net::SourceOptions options;
};

SourceInput read_source(const Parameters& from);

} // namespace ramify::models
