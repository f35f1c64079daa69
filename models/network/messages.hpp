#pragma once

// Cuts a flow's messages into packets, and notes when the last packet of each arrives.

#include "models/network/connection.hpp"

namespace ramify::detail {

/// Observables: NAME_messages, those on their way; and with a window NAME_unsent, their packets that wait for it.
class Messages {
public:
    explicit Messages(net::Flow& flow);

    void send(double bytes, std::uint32_t sender);
    void arrive(const net::Packet& packet);
    void lose(const net::Packet& packet);

    /// Tells the later nodes of its route that the packet has come to a node, and that it goes no further.
    void reach_node(const net::Packet& packet) const;
    void stop_at_node(const net::Packet& packet) const;

    /// The longest time that a message on its way can expect to take, if it is sent as fast as its route allows.
    /// `nearness` is that of the route to a loss, which may cost a timeout; that counts as no more than `limit`.
    [[nodiscard]] Time potential(double nearness, Time limit) const;

private:
    struct Message {
        Time sent;
        std::uint32_t missing; // packets
        bool has_lost = false;
    };

    static void announce(const net::Packet& packet, const Hop* hop, int change);
    void announce_after(const net::Packet& packet, int change) const;

    net::Flow& flow_;
    Map<std::uint32_t, Message> open_;
    Map<std::uint32_t, Connection> connections_; // by sender
    std::uint32_t next_ = 0;
    double unsent_ = 0;
    Time packet_time_ = 0; // at the slowest node
    Time ack_delay_ = 0;
    bool has_fixed_route_ = true;
};

} // namespace ramify::detail
