#pragma once

// Cuts a flow's messages into packets, and notes when the last packet of each arrives.

#include "models/network/connection.hpp"

namespace ramify::detail {

/// Observables: NAME_messages, those on their way; and with windows NAME_unsent, their packets that wait,
/// and NAME_window, the sum of the windows.
class Messages {
public:
    struct Message {
        Time sent;
        std::uint32_t missing; // packets
        bool has_lost = false;
    };

    explicit Messages(FlowState& flow);

    void send(double bytes, std::uint32_t sender);
    void arrive(const net::Packet& packet);
    void lose(const net::Packet& packet);

    /// Call where the route branches, so that an acknowledgement can take the way that its packet took.
    void cross_link(const net::Packet& packet);

    /// Those on their way, by number.
    [[nodiscard]] const Map<std::uint32_t, Message>& open() const { return open_; }

private:
    /// Of the links that a packet at the sink has crossed.
    [[nodiscard]] Time delays_of(const net::Packet& packet) const;

    FlowState& flow_;
    Map<std::uint32_t, Message> open_;
    Map<std::uint32_t, Connection> connections_; // by sender
    Map<std::uint32_t, Time> crossed_;           // by sequence, where the route branches
    std::uint32_t next_ = 0;
    double unsent_ = 0;
};

} // namespace ramify::detail
