#pragma once

// The packet, and the other small types that nodes and flows share.

#include <ramify/kernel.hpp>

#include <cstdint>

namespace ramify {

namespace net {
class Flow;
class Node;
} // namespace net

namespace detail {

class FlowForecast;

/// One flow's passage through one node.
struct Hop {
    net::Flow* flow;
    net::Node* node; // null where the flow starts
    const struct Stop* stop;
};

} // namespace detail

namespace net {

struct Packet {
    Time sent = 0;
    Time arrived = 0; ///< At its present node.
    float bytes = 0;
    std::uint32_t sequence = 0; ///< In its flow, from 0.
    std::uint32_t sender = 0;   ///< From 1 for those of the flow's sources; otherwise 0.
    std::uint32_t in_burst = 0; ///< How many packets of its burst were sent before it.
    const detail::Hop* hop = nullptr;
};

/// The measures that a node or a flow declares.
enum class Measures : std::uint8_t { none, means, tails };

} // namespace net
} // namespace ramify
