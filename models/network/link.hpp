#pragma once

// A node's link: how long a sending takes, whether it gets through, and the way to the far end.

#include "models/network/link_faults.hpp"
#include "models/network/parts.hpp"
#include "models/network/variable_access.hpp"

namespace ramify::detail {

class Link {
public:
    /// `server` is woken when the link changes state. Both references must outlive it.
    Link(std::string_view node, const net::NodeOptions& options, const ProcessRef& server);
    Link(const Link&) = delete;
    Link& operator=(const Link&) = delete;

    /// 0 if the time does not depend on the size.
    [[nodiscard]] Time time_per_byte() const { return time_per_byte_; }

    /// To send so many packets, with so many bytes in all.
    [[nodiscard]] Time mean_time(const net::Occupancy& packets) const {
        return packets.bytes * time_per_byte_ + packets.packets * time_per_packet_;
    }
    [[nodiscard]] Time mean_time(double bytes) const { return bytes * time_per_byte_ + time_per_packet_; }
    [[nodiscard]] Time longest_time(double bytes) const {
        return time_per_byte_ != 0 ? mean_time(bytes) : VariableAccess::greatest(options_.service);
    }

    /// True if a sending is left to a timer, which each copy of a path draws anew. Otherwise `start` gives its end.
    [[nodiscard]] bool has_timer() const { return VariableAccess::is_timer(options_.service) && !options_.slotted; }
    [[nodiscard]] VariableAccess::Timer timer() const { return {&options_.service}; }
    Time start(const net::Packet& packet);

    /// Of the sending that is under way, as far as it is known.
    [[nodiscard]] Time time_left() const {
        return VariableAccess::is_timer(options_.service) ? time_per_packet_ : std::max(0.0, end_ - now());
    }

    /// Null if it has none.
    [[nodiscard]] LinkFaults* faults() const { return faults_.get(); }
    [[nodiscard]] bool holds_packets() const { return faults_ && faults_->holds_packets(); }

    /// Hands a packet that has got through to its flow, after the delay.
    void carry(const net::Packet& packet);

private:
    Process deliver();

    const net::NodeOptions& options_;
    Time time_per_byte_, time_per_packet_;
    Time end_ = 0, end_error_ = 0; // of the last sending, and what rounding took off it
    Owned<LinkFaults> faults_;
    Ring<net::Packet> in_transit_;  // `arrived` is the time at the far end
    ProcessRecord* idle_ = nullptr; // the process that delivers, while there are none
};

} // namespace ramify::detail
