#pragma once

// Flow: packets that follow one route, and the measures of their loss and delay from end to end.

#include <ramify/network/route.hpp>

#include <string_view>

namespace ramify::net {

/// A congestion window for each sender, which reacts to marks and losses as DCTCP does (RFC 8257). Lost packets are
/// sent again. Without marks it is TCP Reno.
struct Window {
    int initial = 10; ///< In packets, at the start and after a silence as long as the timeout.
    int most = unbounded;
    double gain = 1.0 / 16; ///< Of each round trip in the estimate of the share of marks.
    Time timeout = 0.2;     ///< The least for retransmission, which follows the round trips as in RFC 6298.

    /// Acknowledgements do not queue. By default, the links' delays on the packet's way.
    std::optional<Time> ack_delay{};
};

struct FlowOptions {
    int priority = 0;               ///< From 0, which goes first, to `lowest_priority`.
    Time deadline = HUGE_VAL;       ///< A packet is played this long after it was sent, and is lost if it comes later.
    int playout_buffer = unbounded; ///< How many packets can wait to be played.
    Store<Packet>* sink = nullptr;  ///< Gets the packets that arrive in time, for a process of your own.
    Measures measures = Measures::tails;
    std::optional<TokenBucket> policer{}; ///< Drops a packet for which it has too few tokens, before the first node.
    double packet_bytes = 0;              ///< Above 0, what is sent is a message, and is cut into packets of this size.
    std::optional<Window> window{};       ///< It needs `packet_bytes`.
    bool ecn = false;                     ///< Nodes may mark its packets.
};

/// Packets that share a route, from their sending to their sink.
///
/// Measures: NAME_loss, NAME_delay, NAME_jitter, NAME_occupancy; NAME_late with a deadline, or NAME_starvation and
/// NAME_overflow with a playout buffer; NAME_marked with ECN; NAME_completion with messages, and NAME_message_loss
/// if they have no window. A flow without a name declares `loss`, `delay` and so on. Each measure brings
/// its own importance function.
class Flow : detail::InArena {
public:
    Flow(std::string_view name, const Route& route, const FlowOptions& options = {});
    virtual ~Flow();

    /// Sends a packet or a message now, from a process of your own.
    void send(double bytes);

    [[nodiscard]] std::string_view name() const;

protected:
    // Override these to follow single packets. On a fixed route, `step` counts its nodes from 0, and on
    // through those of further routes. A policer drops at step 0.
    virtual void on_sent(const Packet& /*packet*/) {}
    virtual void on_entered(const Packet& /*packet*/, std::size_t /*step*/) {}
    virtual void on_dropped(const Packet& /*packet*/, std::size_t /*step*/) {}
    /// After the node and its link. If that was the last, the packet is at the sink.
    virtual void on_left(const Packet& /*packet*/, std::size_t /*step*/) {}

private:
    friend detail::PartAccess;

    Owned<detail::FlowState> state_;
};

} // namespace ramify::net
