#pragma once

// One sender's congestion window: DCTCP (RFC 8257) on top of TCP's slow start and recovery (RFC 5681), in packets.

#include "models/network/flow_state.hpp"
#include "models/network/retransmission_timeout.hpp"

namespace ramify::detail {

/// Each packet is acknowledged by itself, with its mark. A packet counts as lost when three later ones have been
/// acknowledged, or at the timeout. Its acknowledgement still counts if it comes after that.
class Connection {
public:
    /// `unsent` counts the packets that have yet to be sent for the first time.
    Connection(FlowState& flow, const net::Window& options, std::uint32_t sender, double& unsent);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    void add(std::uint32_t message, double bytes);

    /// At the receiver. False if an earlier sending of the same data has arrived.
    bool arrive(const net::Packet& packet, Time ack_delay);

    [[nodiscard]] double window() const { return window_; }

private:
    /// The place of a packet's worth of data: its message, and its number in that.
    using Place = std::pair<std::uint32_t, std::uint32_t>;

    /// What is left to send of a message.
    struct Rest {
        Place place;
        double bytes;
    };

    struct Segment {
        enum class State : std::uint8_t { in_flight, lost, acknowledged };

        Place place;
        std::uint64_t sequence; // of its last sending, in the flow
        float bytes;
        State state = State::in_flight;
        std::uint8_t overtaken = 0; // that sending, by this many acknowledgements
        bool is_delivered = false;
    };

    struct Sending {
        Place place;
        std::uint64_t sequence;
    };

    struct Ack : Sending {
        Time sent, due;
        float bytes;
        bool is_marked;
    };

    /// Null once it and all before it are acknowledged.
    Segment* find(Place place);
    /// Null unless the sending is its segment's last, and is still in flight.
    Segment* in_flight(const Sending& sending);

    [[nodiscard]] Time timer_end() const;
    [[nodiscard]] bool has_data() const { return !waiting_.empty() || lost_ != 0; }
    Process run();
    void send_allowed();
    Segment& next_segment();
    void send(Segment& segment);
    void take(const Ack& ack);
    bool acknowledge(Place place);
    void find_losses(std::uint64_t acknowledged);
    void estimate_marks(const Ack& ack);
    void reduce(double share);
    void give_up(Segment& segment);
    void time_out();

    FlowState& flow_;
    const net::Window& options_;
    std::uint32_t sender_;
    int in_flight_ = 0, lost_ = 0; // of the segments
    bool has_timed_out_ = false;   // and nothing has been acknowledged since
    double& unsent_;
    Ring<Rest> waiting_;
    Ring<Segment> segments_; // from the first that is not acknowledged, by place
    Ring<Sending> sendings_; // from the first that is in flight, by sequence
    Ring<Ack> acks_;         // by the time at which they are due
    double window_;
    double slow_start_threshold_ = HUGE_VAL;
    double alpha_ = 1; // the estimate of the share of marks
    double bytes_acked_ = 0, bytes_marked_ = 0;

    // Each is a sequence: what was sent before it belongs to a round trip that has been dealt with.
    std::uint64_t round_end_ = 0;      // in that estimate
    std::uint64_t sampled_before_ = 0; // in that of the timeout
    std::uint64_t reduced_before_ = 0; // by a smaller window, for a mark or a loss
    std::uint64_t halved_before_ = 0;  // by a smaller window, for a loss
    std::uint64_t grows_from_ = 0;     // its acknowledgements do not widen the window again

    RetransmissionTimeout timeout_;
    Time timer_start_ = 0;
    ProcessRef process_;
};

} // namespace ramify::detail
