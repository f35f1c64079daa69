#pragma once

// Flow: packets that follow one route, and the measures of their loss and delay from end to end.

#include <ramify/network/route.hpp>

#include <string_view>

namespace ramify::net {

inline constexpr int lowest_priority = 7;

struct FlowOptions {
    int priority = 0;               ///< From 0, which goes first, to `lowest_priority`.
    Time deadline = HUGE_VAL;       ///< A packet is played this long after it was sent, and is lost if it comes later.
    int playout_buffer = unbounded; ///< How many packets can wait to be played.
    Store<Packet>* sink = nullptr;  ///< Gets the packets that arrive in time, for a process of your own.
    Measures measures = Measures::tails;
};

/// Packets that share a route, from their sending to their sink.
///
/// Measures: NAME_loss, NAME_delay, NAME_jitter, NAME_occupancy; NAME_late with a deadline, or NAME_starvation and
/// NAME_overflow with a playout buffer. A flow without a name declares `loss`, `delay` and so on. Each measure brings
/// its own importance function.
class Flow : detail::InArena {
public:
    Flow(std::string_view name, const Route& route, const FlowOptions& options = {});
    virtual ~Flow();

    /// Sends a packet now, from a process of your own.
    void send(double bytes) { send(bytes, 0, 0); }

    [[nodiscard]] std::string_view name() const { return name_; }

protected:
    // Override these to follow single packets. On a fixed route, `step` counts its nodes from 0.
    virtual void on_sent(const Packet& /*packet*/) {}
    virtual void on_entered(const Packet& /*packet*/, std::size_t /*step*/) {}
    virtual void on_dropped(const Packet& /*packet*/, std::size_t /*step*/) {}
    /// After the node and its link. If that was the last, the packet is at the sink.
    virtual void on_left(const Packet& /*packet*/, std::size_t /*step*/) {}

private:
    friend Node;
    friend class Source;
    friend detail::FlowForecast;
    struct Statistics;

    /// Gives the number of the first.
    std::uint32_t add_senders(int count);
    void send(double bytes, std::uint32_t sender, std::uint32_t in_burst);
    void entered(const Packet& packet);
    void dropped(const Packet& packet);
    void transmitted(const Packet& packet);
    void left(const Packet& packet);
    void forward(const Packet& from);
    [[nodiscard]] std::size_t step_of(const Packet& packet) const {
        return static_cast<std::size_t>(packet.hop - hops_.data()) - 1;
    }

    const FlowOptions& options_;
    std::string_view name_;
    Vector<detail::Hop> hops_;
    Owned<Statistics> statistics_;
    std::uint32_t sent_ = 0, senders_ = 0;
};

} // namespace ramify::net
