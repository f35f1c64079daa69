#include "models/network/flow_forecast.hpp"
#include "models/network/flow_statistics.hpp"

#include <ramify/network/node.hpp>

namespace ramify::net {

Flow::Flow(std::string_view name, const Route& route, const FlowOptions& options)
    : InArena("Flow"), options_(constant(options)), name_(constant(std::string{name})) {
    const auto require = [&](bool valid, std::string_view rule) { detail::require(valid, "flow", name, rule); };
    require(options.priority >= 0 && options.priority <= lowest_priority, "needs a priority from 0 to 7");
    require(options.deadline > 0, "needs a deadline above 0");
    require(options.playout_buffer == unbounded || (options.playout_buffer > 0 && options.deadline != HUGE_VAL),
            "needs a deadline for its playout buffer, and room there for a packet");
    require(options.measures != Measures::none || options.deadline == HUGE_VAL, "needs measures for its deadline");

    hops_.reserve(route.stops_.size());
    for (const detail::Stop& stop : constant(route.stops_)) {
        hops_.push_back({this, stop.node, &stop});
        if (stop.node != nullptr) {
            stop.node->add_class(options.priority);
        }
    }
    detail::FlowForecast::note(*this);
    if (options.measures != Measures::none) {
        statistics_ = make_owned<Statistics>(*this);
    }
}

Flow::~Flow() = default;

std::uint32_t Flow::add_senders(int count) {
    if (statistics_) {
        statistics_->add_senders(senders_ == 0, count);
    }
    return std::exchange(senders_, senders_ + static_cast<std::uint32_t>(count)) + 1;
}

void Flow::send(double bytes, std::uint32_t sender, std::uint32_t in_burst) {
    if (!(bytes >= 0 && bytes <= 1e15)) {
        throw ModelError{"a packet of flow \"" + std::string{name_} + "\" needs a size from 0 to 1e15 bytes"};
    }
    // Whole bytes add up exactly, so that an empty buffer holds exactly 0.
    const Packet packet{now(), now(), std::rint(static_cast<float>(bytes)), sent_++, sender, in_burst, hops_.data()};
    if (statistics_) {
        statistics_->offer();
        statistics_->occupy(1);
    }
    on_sent(packet);
    forward(packet);
}

void Flow::entered(const Packet& packet) {
    if (statistics_) {
        statistics_->entered(packet, step_of(packet));
    }
    on_entered(packet, step_of(packet));
}

void Flow::dropped(const Packet& packet) {
    if (statistics_) {
        statistics_->lose();
        statistics_->occupy(-1);
    }
    on_dropped(packet, step_of(packet));
}

void Flow::transmitted(const Packet& packet) {
    if (statistics_) {
        statistics_->transmitted(step_of(packet));
    }
}

void Flow::left(const Packet& packet) {
    if (statistics_) {
        statistics_->left(step_of(packet));
    }
    on_left(packet, step_of(packet));
    forward(packet);
}

void Flow::forward(const Packet& from) {
    const detail::Stop& stop = *from.hop->stop;
    const std::size_t next = stop.next[stop.choice ? static_cast<std::size_t>(draw(*stop.choice)) : 0];
    Packet packet = from;
    packet.arrived = now();
    if (next != 0) {
        packet.hop = &hops_[next];
        return packet.hop->node->receive(packet);
    }
    if (statistics_) {
        statistics_->occupy(-1);
        if (!statistics_->play(packet)) {
            return statistics_->lose();
        }
    }
    if (options_.sink != nullptr && !options_.sink->try_put(packet) && statistics_) {
        statistics_->lose();
    }
}

} // namespace ramify::net
