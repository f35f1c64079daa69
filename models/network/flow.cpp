#include "kernel/simulation/engine.hpp"
#include "models/network/copies.hpp"
#include "models/network/flow_forecast.hpp"
#include "models/network/flow_statistics.hpp"
#include "models/network/messages.hpp"
#include "models/network/port.hpp"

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
            largest_checked_ = stop.node->port_ ? -1 : largest_checked_;
        }
    }
    declare_links();
    if (options.policer) {
        require(detail::Bucket::is_valid(*options.policer),
                "needs a rate above 0 and a burst of 1 or more in its policer");
        policer_ = make_owned<detail::Bucket>(*options.policer);
        declare::observable(detail::name_in(name, "tokens"), [this] { return policer_->tokens(); });
    }
    if (route.is_replicated_) {
        copies_ = make_owned<detail::Copies>(route.stops_.front().next.size());
        declare::observable(detail::name_in(name, "endangered"), copies_->endangered());
    }
    if (options.packet_bytes != 0 || options.window) {
        messages_ = make_owned<detail::Messages>(*this);
    }
    detail::FlowForecast::note(*this);
    if (options.measures != Measures::none) {
        statistics_ = make_owned<Statistics>(*this);
    }
}

Flow::~Flow() = default;

/// For the report's drawing.
void Flow::declare_links() const {
    const detail::KernelHeap unwatched;
    const auto name_at = [](const detail::Hop& hop) { return hop.node != nullptr ? hop.node->name() : ""; };
    detail::FlowEntry& entry = detail::core().engine->declaring("a Flow").flows.emplace_back();
    entry.name = name_;
    for (const detail::Hop& hop : hops_) {
        for (const std::size_t next : hop.stop->next) {
            entry.links.emplace_back(name_at(hop), name_at(hops_[next]));
        }
    }
}

std::uint32_t Flow::add_senders(int count) {
    if (statistics_) {
        statistics_->add_senders(senders_ == 0, count);
    }
    return std::exchange(senders_, senders_ + static_cast<std::uint32_t>(count)) + 1;
}

Flow::Places Flow::places_of(std::size_t route) const {
    const std::vector<std::size_t>& firsts = hops_.front().stop->next;
    return {route != 0 ? firsts[route] : 1, route + 1 < routes() ? firsts[route + 1] : hops_.size()};
}

std::size_t Flow::route_at(std::size_t step) const {
    std::size_t route = routes() - 1;
    while (places_of(route).first > step + 1) {
        --route;
    }
    return route;
}

void Flow::require_sendable(double bytes) const {
    for (const detail::Hop& hop : std::span{hops_}.subspan(1)) {
        if (hop.node->port_) {
            hop.node->port_->require_sendable(options_.priority,
                                              messages_ ? std::min(bytes, options_.packet_bytes) : bytes);
        }
    }
}

void Flow::send(double bytes, std::uint32_t sender, std::uint32_t in_burst) {
    if (!(bytes >= 0 && bytes <= 1e15)) {
        throw ModelError{"a packet of flow \"" + std::string{name_} + "\" needs a size from 0 to 1e15 bytes"};
    }
    messages_ ? messages_->send(std::rint(bytes), sender) : send_packet(bytes, sender, in_burst, 0);
}

void Flow::send_packet(double bytes, std::uint32_t sender, std::uint32_t in_burst, std::uint32_t message) {
    // Whole bytes add up exactly, so that an empty buffer holds exactly 0.
    const Packet packet{now(),
                        now(),
                        std::rint(static_cast<float>(bytes)),
                        sent_++,
                        sender,
                        in_burst,
                        hops_.data(),
                        message,
                        static_cast<std::uint8_t>(options_.priority),
                        options_.ecn ? Ecn::capable : Ecn::not_capable};
    if (packet.bytes > largest_checked_) [[unlikely]] {
        require_sendable(packet.bytes);
        largest_checked_ = packet.bytes;
    }
    if (statistics_) {
        statistics_->offer();
        statistics_->occupy(1);
    }
    on_sent(packet);
    policer_ || copies_ ? police_and_copy(packet) : forward(packet);
}

[[gnu::noinline]] void Flow::police_and_copy(const Packet& packet) {
    if (policer_) {
        if (!policer_->allows(packet)) {
            lose(packet);
            return on_dropped(packet, 0);
        }
        policer_->take(packet);
    }
    if (!copies_) {
        return forward(packet);
    }
    copies_->send(packet);
    for (const std::size_t first : hops_.front().stop->next) {
        Packet copy = packet;
        copy.hop = &hops_[first];
        copy.hop->node->receive(copy);
    }
}

void Flow::entered(const Packet& packet) {
    if (messages_) [[unlikely]] {
        messages_->reach_node(packet);
    }
    if (statistics_) {
        statistics_->entered(packet, step_of(packet));
    }
    on_entered(packet, step_of(packet));
}

[[gnu::noinline]] void Flow::dropped(const Packet& packet) {
    if (messages_) {
        messages_->reach_node(packet);
    }
    end_at_node(packet);
}

void Flow::end_at_node(const Packet& packet) {
    if (messages_) {
        messages_->stop_at_node(packet);
    }
    if (!copies_ || copies_->lose(packet, route_at(step_of(packet)))) {
        lose(packet);
    }
    on_dropped(packet, step_of(packet));
}

void Flow::marked() {
    if (statistics_) {
        statistics_->mark();
    }
}

/// The node had taken the packet in, but could not get it over its link.
void Flow::failed(const Packet& packet) {
    if (statistics_) {
        statistics_->transmitted(step_of(packet));
        statistics_->left(step_of(packet));
    }
    end_at_node(packet);
}

[[gnu::noinline]] void Flow::lose(const Packet& packet) {
    if (statistics_) {
        statistics_->lose();
        statistics_->occupy(-1);
    }
    if (messages_) {
        messages_->lose(packet);
    }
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

// Not inlined, like the other extras, so that a plain flow's way stays short.
[[gnu::noinline]] bool Flow::is_first_to_arrive(const Packet& packet) {
    const bool is_first = !copies_ || copies_->arrive(packet);
    if (is_first && messages_) {
        messages_->arrive(packet);
    }
    return is_first;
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
    if ((copies_ || messages_) && !is_first_to_arrive(from)) [[unlikely]] {
        return;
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
