#include "models/network/flow_state.hpp"

#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"
#include "models/network/bursts.hpp"
#include "models/network/channels.hpp"
#include "models/network/copies.hpp"
#include "models/network/flow_importance.hpp"
#include "models/network/flow_statistics.hpp"
#include "models/network/messages.hpp"
#include "models/network/network_parts.hpp"
#include "models/network/part_access.hpp"
#include "models/network/port.hpp"

namespace ramify::detail {

FlowState::FlowState(net::Flow& owner, std::string_view name, const net::Route& route, const net::FlowOptions& options)
    : owner_(owner), options_(options), name_(name) {
    const auto check = [&](bool valid, std::string_view rule) { require(valid, "flow", name, rule); };
    check(options.priority >= 0 && options.priority <= net::lowest_priority, "needs a priority from 0 to 7");
    check(options.deadline > 0, "needs a deadline above 0");
    check(options.playout_buffer == unbounded || (options.playout_buffer > 0 && options.deadline != HUGE_VAL),
          "needs a deadline for its playout buffer, and room there for a packet");
    check(options.measures != net::Measures::none || options.deadline == HUGE_VAL, "needs measures for its deadline");

    const std::vector<Stop>& stops = constant(PartAccess::stops(route));
    hops_.reserve(stops.size());
    for (const Stop& stop : stops) {
        hops_.push_back({this, stop.node != nullptr ? &PartAccess::port(*stop.node) : nullptr, &stop});
        branches_ = branches_ || stop.choice;
    }
    for (const Hop& hop : ports()) {
        hop.port->add_class(options.priority);
        largest_checked_ = hop.port->selector() != nullptr ? -1 : largest_checked_;
    }
    declare_links();
    if (options.policer) {
        check(Bucket::is_valid(*options.policer), "needs a rate above 0 and a burst of 1 or more in its policer");
        policer_ = make_owned<Bucket>(*options.policer);
        declare::observable(name_in(name, "tokens"), [this] { return policer_->tokens(); });
    }
    if (PartAccess::is_replicated(route)) {
        copies_ = make_owned<Copies>(stops.front().next.size());
        declare::observable(name_in(name, "endangered"), copies_->endangered());
    }
    if (options.packet_bytes != 0 || options.window) {
        messages_ = make_owned<Messages>(*this);
    }
    NetworkParts::add(*this);
    if (options.measures != net::Measures::none) {
        if (FlowImportance::is_needed(name)) {
            importance_ = make_owned<FlowImportance>(*this);
        }
        statistics_ = make_owned<FlowStatistics>(*this, importance_.get());
    }
}

FlowState::~FlowState() = default;

/// For the report's drawing.
void FlowState::declare_links() const {
    const KernelHeap unwatched;
    const auto name_at = [](const Hop& hop) { return hop.port != nullptr ? hop.port->name() : ""; };
    FlowEntry& entry = core().engine->declaring("a Flow").flows.emplace_back();
    entry.name = name_;
    for (const Hop& hop : hops_) {
        for (const std::size_t next : hop.stop->next) {
            entry.links.emplace_back(name_at(hop), name_at(hops_[next]));
        }
    }
}

std::uint32_t FlowState::add_senders(int count) {
    if (statistics_) {
        statistics_->add_senders(senders_ == 0, count);
    }
    return std::exchange(senders_, senders_ + static_cast<std::uint32_t>(count)) + 1;
}

FlowState::Places FlowState::places_of(std::size_t route) const {
    const std::vector<std::size_t>& firsts = hops_.front().stop->next;
    return {route != 0 ? firsts[route] : 1, route + 1 < routes() ? firsts[route + 1] : hops_.size()};
}

std::size_t FlowState::route_at(std::size_t place) const {
    std::size_t route = routes() - 1;
    while (places_of(route).first > place) {
        --route;
    }
    return route;
}

void FlowState::require_sendable(double usual_bytes, double greatest_bytes) const {
    const double longest = messages_ ? options_.packet_bytes : HUGE_VAL;
    const double usual = std::min(usual_bytes, longest);
    require_passable(std::min(greatest_bytes, longest));
    const std::optional<net::TokenBucket>& policer = options_.policer;
    require(!policer || policer->unit == net::Unit::packets || usual <= policer->burst, "flow", name_,
            "has a policer whose burst is smaller than its packets");
    for (const Hop& hop : ports()) {
        if (const Selector* const selector = hop.port->selector()) {
            selector->require_fair_quantum(options_.priority, usual);
        }
    }
}

void FlowState::require_passable(double bytes) const {
    for (const Hop& hop : ports()) {
        if (const Selector* const selector = hop.port->selector()) {
            selector->require_sendable(options_.priority, bytes);
        }
    }
}

void FlowState::send(double bytes, std::uint32_t sender, std::uint32_t in_burst) {
    if (!(bytes >= 0 && bytes <= 1e15)) {
        throw ModelError{"a packet of flow " + in_quotes(name_) + " needs a size from 0 to 1e15 bytes"};
    }
    messages_ ? messages_->send(std::rint(bytes), sender) : send_packet(bytes, sender, in_burst, 0);
}

void FlowState::send_packet(double bytes, std::uint32_t sender, std::uint32_t in_burst, std::uint32_t message) {
    // Whole bytes add up exactly, so that an empty buffer holds exactly 0.
    const net::Packet packet{now(),
                             now(),
                             std::rint(static_cast<float>(bytes)),
                             static_cast<std::uint32_t>(sent_++),
                             sender,
                             in_burst,
                             hops_.data(),
                             message,
                             static_cast<std::uint8_t>(options_.priority),
                             options_.ecn ? net::Ecn::capable : net::Ecn::not_capable};
    if (packet.bytes > largest_checked_) [[unlikely]] {
        require_passable(packet.bytes);
        largest_checked_ = packet.bytes;
    }
    if (statistics_) {
        statistics_->offer();
        statistics_->occupy(1);
    }
    (owner_.*PartAccess::on_sent)(packet);
    policer_ || copies_ ? police_and_copy(packet) : forward(packet);
}

[[gnu::noinline]] void FlowState::police_and_copy(const net::Packet& packet) {
    if (policer_) {
        if (!policer_->allows(packet)) {
            lose(packet);
            return (owner_.*PartAccess::on_dropped)(packet, 0);
        }
        policer_->take(packet);
    }
    if (!copies_) {
        return forward(packet);
    }
    copies_->send(packet);
    for (const std::size_t first : hops_.front().stop->next) {
        net::Packet copy = packet;
        copy.hop = &hops_[first];
        copy.hop->port->receive(copy);
    }
}

[[gnu::noinline]] void FlowState::dropped(const net::Packet& packet) {
    if (messages_) {
        announce_reaching(packet);
    }
    end_at_node(packet);
}

[[gnu::noinline]] void FlowState::marked(const net::Packet& packet) {
    if ((!copies_ || copies_->mark(packet)) && statistics_) {
        statistics_->mark();
    }
}

void FlowState::entered(const net::Packet& packet) {
    if (messages_) [[unlikely]] {
        announce_reaching(packet);
    }
    if (importance_) {
        importance_->entered(packet);
    }
    (owner_.*PartAccess::on_entered)(packet, place_of(packet) - 1);
}

void FlowState::transmitted(const net::Packet& packet) {
    if (importance_) {
        importance_->transmitted(packet);
    }
}

[[gnu::noinline]] void FlowState::failed(const net::Packet& packet) {
    if (importance_) {
        importance_->left(packet);
    }
    end_at_node(packet);
}

void FlowState::end_at_node(const net::Packet& packet) {
    if (messages_) {
        announce_end(packet);
    }
    if (!copies_ || copies_->lose(packet, route_of(packet))) {
        lose(packet);
    }
    (owner_.*PartAccess::on_dropped)(packet, place_of(packet) - 1);
}

[[gnu::noinline]] void FlowState::lose(const net::Packet& packet) {
    if (statistics_) {
        statistics_->lose();
        statistics_->occupy(-1);
    }
    if (messages_) {
        messages_->lose(packet);
    }
}

void FlowState::left(const net::Packet& packet) {
    if (importance_) {
        importance_->left(packet);
    }
    if (branches_ && messages_) [[unlikely]] {
        messages_->cross_link(packet);
    }
    (owner_.*PartAccess::on_left)(packet, place_of(packet) - 1);
    forward(packet);
}

// Not inlined, like the other extras, so that a plain flow's way stays short.
[[gnu::noinline]] bool FlowState::is_first_to_arrive(const net::Packet& packet) {
    const bool is_first = !copies_ || copies_->arrive(packet);
    if (is_first && messages_) {
        messages_->arrive(packet);
    }
    return is_first;
}

void FlowState::forward(const net::Packet& from) {
    const Stop& stop = *from.hop->stop;
    const std::size_t next =
        stop.next[stop.choice ? static_cast<std::size_t>(draw(*stop.choice, channel_of_routes())) : 0];
    net::Packet packet = from;
    packet.arrived = now();
    if (next != 0) {
        packet.hop = &hops_[next];
        return packet.hop->port->receive(packet);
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

} // namespace ramify::detail
