#pragma once

// The built-in model `network`, which builds nodes, flows and sources from its parameters.

#include <ramify/network.hpp>

namespace ramify::models {

/// A packet network that is written wholly in the scenario.
class Network {
public:
    Network();

private:
    List<net::Node> nodes_;
    List<net::Flow> flows_;
    List<net::Source> sources_;
};

} // namespace ramify::models
