#pragma once

// The importance functions that lead to a flow's losses and long delays.

#include "models/network/flow_state.hpp"

namespace ramify::detail {

class FlowImportance {
public:
    /// True if the run may aim at a measure of the flow with this name.
    static bool is_needed(std::string_view flow) { return aim().measure.starts_with(flow); }

    explicit FlowImportance(const FlowState& flow) : flow_(flow) {}

    /// Makes it keep track of the packets on their way, for the potentials. A delay above `limit` is aimed at.
    void follow_delays(Time limit);

    /// Declares `expected_late` for that limit, if the laws of the traffic allow.
    void forecast(bool counts_drops);

    void entered(const net::Packet& packet);
    void transmitted(const net::Packet& packet);
    void left(const net::Packet& packet);

    /// The longest delay that a packet on its way, or one sent now, would have if the queues ahead of it stayed as they
    /// are. A packet's age counts too, since a random service time or a higher priority can hold it longer than it
    /// expected.
    [[nodiscard]] Time potential() const;

    /// The same for a message, if it is sent as fast as its route allows. A loss may cost it a timeout.
    [[nodiscard]] Time potential_of_messages() const;

    /// 1 where a packet is dropped or late.
    [[nodiscard]] double nearness_to_loss() const;

    /// The most packets at a node that can mark.
    [[nodiscard]] int longest_marking_queue() const;

private:
    /// The flow's packets at one node and on its link.
    struct Stage {
        Potential delay;     // the delay that each could expect up to the next node, when it entered
        Potential earliness; // minus the time of its sending
        mutable Time ahead = 0;
    };

    [[nodiscard]] double over_routes(const auto& of_route, double if_lost) const;
    [[nodiscard]] Time potential_on(std::size_t route) const;
    [[nodiscard]] Time time_to_cross(const Port& port) const;

    const FlowState& flow_;
    Time limit_ = HUGE_VAL;
    Time packet_time_ = 0;                   // of a message's, at the slowest node
    Vector<Stage> stages_;                   // by place; empty unless it follows delays
    Vector<Owned<DelayForecast>> forecasts_; // for each route
    double mean_bytes_ = 0;
};

} // namespace ramify::detail
