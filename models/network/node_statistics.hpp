#pragma once

// What a node measures, and the importance functions that lead to it.

#include "models/network/passage.hpp"
#include "models/network/port_view.hpp"

namespace ramify::detail {

class NodeStatistics : Passage {
public:
    explicit NodeStatistics(const Port& port)
        : Passage(port.name(), port.options().measures, port.options().slotted.has_value(),
                  port.options().bytes != HUGE_VAL ? "bytes" : "packets"),
          port_(port), is_in_bytes_(port.options().bytes != HUGE_VAL),
          waits_(is_aim_a_delay() ? port.queues().index_of(net::lowest_priority) + 1 : 0) {
        guide_loss([&port] { return PortView{port}.nearness_to_any_loss(); });
        guide_occupancy();
        guide_delay([this] { return potential(); });
    }

    void dropped() {
        offer();
        lose();
    }

    void entered(const net::Packet& packet) {
        offer();
        occupy(is_in_bytes_ ? packet.bytes : 1);
        if (!waits_.empty()) {
            waits_[port_.queues().index_of(packet.priority)].enter(PortView{port_}.backlog(packet.priority));
        }
    }

    void left(const net::Packet& packet, bool has_got_through) {
        occupy(is_in_bytes_ ? -packet.bytes : -1);
        has_got_through ? observe(delay_since(packet.arrived), last_delay_) : lose();
        if (!waits_.empty()) {
            waits_[port_.queues().index_of(packet.priority)].leave();
        }
    }

private:
    [[nodiscard]] Time potential() const {
        const Queues& queues = port_.queues();
        Time longest = std::max(PortView{port_}.backlog(net::lowest_priority),
                                queues.is_busy() ? now() - queues.sending().arrived : 0);
        const bool holds_up = port_.selector() != nullptr || port_.link().faults() != nullptr; // any class
        for (std::size_t index = 0; index < queues.lines().size(); ++index) {
            const Queues::Line* const line = queues.lines()[index].get();
            longest = std::max(longest, waits_[index].largest());
            if (holds_up && line != nullptr && !line->packets.empty()) {
                longest = std::max(longest, now() - line->packets.front().arrived);
            }
        }
        return longest;
    }

    const Port& port_;
    bool is_in_bytes_;
    Time last_delay_ = NAN;
    Vector<Potential> waits_; // by line; empty unless the run aims at the node's delay
};

} // namespace ramify::detail
