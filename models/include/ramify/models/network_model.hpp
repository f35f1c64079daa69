#pragma once

// The built-in model `network`, which builds nodes, flows and sources from its parameters.

#include <ramify/network.hpp>

namespace ramify::models {

/// A packet network that is written wholly in the scenario.
class Network {
public:
    Network();

private:
    class Builder;

    List<net::SharedBuffer> pools_;
    List<net::Red> reds_;
    List<net::EcnThreshold> ecn_thresholds_;
    List<net::RoundRobin> round_robins_;
    List<net::DeficitRoundRobin> deficit_round_robins_;
    List<net::Node> nodes_;
    List<net::Flow> flows_;
    List<net::Source> sources_;
};

} // namespace ramify::models
