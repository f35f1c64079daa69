#pragma once

// What the components need of a Node, a Route and a Flow beyond their public functions.

#include <ramify/network/flow.hpp>
#include <ramify/network/node.hpp>

namespace ramify::detail {

struct PartAccess {
    static Port& port(const net::Node& node) { return *node.port_; }

    static const std::vector<Stop>& stops(const net::Route& route) { return route.stops_; }
    static bool is_replicated(const net::Route& route) { return route.is_replicated_; }

    static FlowState& state(const net::Flow& flow) { return *flow.state_; }
    static constexpr auto on_sent = &net::Flow::on_sent;
    static constexpr auto on_entered = &net::Flow::on_entered;
    static constexpr auto on_dropped = &net::Flow::on_dropped;
    static constexpr auto on_left = &net::Flow::on_left;
};

} // namespace ramify::detail
