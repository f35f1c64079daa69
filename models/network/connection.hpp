#pragma once

// One sender's congestion window: DCTCP (RFC 8257) on top of TCP's slow start and recovery (RFC 5681), in packets.

#include <ramify/network/flow.hpp>

namespace ramify::detail {

/// Each packet is acknowledged by itself, with its mark. A packet counts as lost when three later ones have been
/// acknowledged, or at the timeout.
class Connection {
public:
    /// `unsent` counts the packets that have yet to be sent for the first time.
    Connection(net::Flow& flow, const net::Window& options, std::uint32_t sender, Time ack_delay, double& unsent);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    void add(std::uint32_t message, double bytes);

    /// At the receiver. False if an earlier sending of the same data has arrived.
    bool arrive(const net::Packet& packet);

private:
    /// Part of a message: one packet's worth, or in `waiting_` all that is left from that place on.
    struct Segment {
        std::uint32_t message, place;
        double bytes;
    };

    struct Sending {
        Segment segment;
        std::uint64_t number;
        std::uint32_t sequence;     // in the flow
        std::uint8_t overtaken = 0; // by this many acknowledgements
        bool is_settled = false;
    };

    struct Ack {
        Time due;
        std::uint32_t sequence;
        bool is_marked;
    };

    [[nodiscard]] Time timer_end() const;
    Process run();
    void send_allowed();
    Segment next_segment();
    void take(const Ack& ack);
    void estimate_marks(const Sending& sending, bool is_marked);
    void reduce(const Sending& cause, double share);
    void give_up(Sending& sending);
    void time_out();
    [[nodiscard]] bool has_data() const { return !waiting_.empty() || !lost_.empty(); }

    net::Flow& flow_;
    const net::Window& options_;
    std::uint32_t sender_;
    Time ack_delay_;
    double& unsent_;
    Ring<Segment> waiting_, lost_;
    Ring<Sending> sendings_;
    Ring<Ack> acks_;
    Set<std::pair<std::uint32_t, std::uint32_t>> undelivered_; // by message and place
    int in_flight_ = 0;
    double window_;
    double slow_start_threshold_ = HUGE_VAL;
    double alpha_ = 1; // the estimate of the share of marks
    double bytes_acked_ = 0, bytes_marked_ = 0;
    std::uint64_t sent_ = 0;
    std::uint64_t round_end_ = 0;      // the sending whose acknowledgement ends this round of the estimate
    std::uint64_t reduced_before_ = 0; // the window has been reduced for what was sent before this
    Time timer_start_ = 0;
    double back_off_ = 1;
    ProcessRef process_;
};

} // namespace ramify::detail
