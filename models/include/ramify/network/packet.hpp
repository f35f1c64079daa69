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

class FlowState;
class Port;
struct PartAccess;

/// One flow's passage through one node.
struct Hop {
    FlowState* flow;
    Port* port; // null where the flow starts
    const struct Stop* stop;
};

} // namespace detail

namespace net {

inline constexpr int lowest_priority = 7;

/// Explicit congestion notification (RFC 3168): whether a node may mark the packet, and whether one has.
/// It fills a packet to its end, so that a copy takes whole words.
enum class Ecn : std::uint16_t { not_capable, capable, marked };

struct Packet {
    Time sent = 0;
    Time arrived = 0; ///< At its present node.
    float bytes = 0;
    std::uint32_t sequence = 0; ///< In its flow, from 0.
    std::uint32_t sender = 0;   ///< From 1 for those of the flow's sources; otherwise 0.
    std::uint32_t in_burst = 0; ///< How many packets of its burst were sent before it.
    const detail::Hop* hop = nullptr;
    std::uint32_t message = 0; ///< In its flow, from 0, if that sends messages. `in_burst` is then its place in it.
    std::uint8_t priority = 0; ///< Its flow's, which is its class at each node.
    Ecn ecn = Ecn::not_capable;
};

/// What a size or a rate counts.
enum class Unit : std::uint8_t { packets, bytes };

/// A bucket that fills continuously, starts full, and gives each packet the tokens for its size.
struct TokenBucket {
    double rate = 0; ///< Packets or bytes, not bits, per unit of time.
    double burst = 0;
    Unit unit = Unit::bytes;
};

/// The measures that a node or a flow declares.
enum class Measures : std::uint8_t { none, means, tails };

} // namespace net
} // namespace ramify
