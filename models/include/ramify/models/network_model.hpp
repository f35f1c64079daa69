#pragma once

// The built-in model `network`, which builds nodes, flows and sources from its parameters.

#include <ramify/network.hpp>

namespace ramify::models {

/// A packet network that is written wholly in the scenario.
class Network {
public:
    Network();

private:
    net::Node* find_node(const Parameters& from, std::string_view key, const std::string& name);
    net::Route read_route(const Parameters& flow);

    List<net::Node> nodes_;
    List<net::Flow> flows_;
    List<net::Source> sources_;
};

} // namespace ramify::models
