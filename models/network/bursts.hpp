#pragma once

// Tells the nodes further on a route of a message's packets, so that the importance of a loss sees the burst coming.

#include "models/network/flow_state.hpp"
#include "models/network/port.hpp"

namespace ramify::detail {

inline void announce(const net::Packet& packet, const Hop& hop, int change) {
    hop.port->inbound.packets += change;
    hop.port->inbound.bytes += static_cast<double>(change) * packet.bytes;
}

inline void announce_ahead(const net::Packet& packet, int change) {
    const FlowState& flow = *packet.hop->flow;
    for (const Hop* hop = packet.hop; !flow.branches() && hop->stop->next.front() != 0;) {
        hop = &flow.hops()[hop->stop->next.front()];
        announce(packet, *hop, change);
    }
}

/// The packet has come to a node.
[[gnu::noinline]] inline void announce_reaching(const net::Packet& packet) {
    const FlowState& flow = *packet.hop->flow;
    if (flow.place_of(packet) == flow.places_of(flow.route_of(packet)).first) {
        announce_ahead(packet, 1);
    } else if (!flow.branches()) {
        announce(packet, *packet.hop, -1);
    }
}

/// It goes no further.
inline void announce_end(const net::Packet& packet) {
    announce_ahead(packet, -1);
}

} // namespace ramify::detail
