#include "models/network/messages.hpp"

#include "kernel/values/text.hpp"
#include "models/network/flow_statistics.hpp"

#include <ramify/network/node.hpp>

namespace ramify::detail {

Messages::Messages(net::Flow& flow) : flow_(flow) {
    const net::FlowOptions& options = flow.options_;
    const auto check = [&](bool valid, std::string_view rule) { require(valid, "flow", flow.name_, rule); };
    check(options.packet_bytes >= 1 && options.packet_bytes <= 1e7 &&
              options.packet_bytes == std::floor(options.packet_bytes),
          "needs a packet size for its messages, in whole bytes from 1 to 1e7");
    for (const Hop& hop : std::span{flow.hops_}.subspan(1)) {
        packet_time_ = std::max(packet_time_, hop.node->mean_service(options.packet_bytes));
        ack_delay_ += hop.node->options_.delay / static_cast<double>(flow.routes());
    }
    has_fixed_route_ = std::ranges::none_of(flow.hops_, [](const Hop& hop) { return hop.stop->choice.has_value(); });
    declare::observable(name_in(flow.name_, "messages"), [this] { return static_cast<double>(open_.size()); });
    if (const auto& window = options.window) {
        ack_delay_ = window->ack_delay.value_or(ack_delay_);
        check(window->initial >= 1 && window->most >= window->initial,
              "needs an initial window of 1 packet or more, and no larger than the greatest");
        check(window->gain > 0 && window->gain <= 1, "needs a gain above 0, and up to 1");
        check(ack_delay_ >= 0 && window->timeout > ack_delay_ && std::isfinite(window->timeout),
              "needs a finite timeout that is longer than the delay of its acknowledgements");
        declare::observable(name_in(flow.name_, "unsent"), unsent_);
    }
}

void Messages::send(double bytes, std::uint32_t sender) {
    const net::FlowOptions& options = flow_.options_;
    const double packets = std::max(1.0, std::ceil(bytes / options.packet_bytes));
    // Without a window, they are all in the first node at once.
    if (const double most = options.window ? 4e9 : 1e6; packets > most) {
        throw ModelError{"a message of flow \"" + std::string{flow_.name_} + "\" has over " + number_text(most) +
                         " packets"};
    }
    const std::uint32_t number = next_++;
    open_.emplace(number, Message{now(), static_cast<std::uint32_t>(packets)});
    if (flow_.statistics_) {
        flow_.statistics_->offer_message();
    }
    if (options.window) {
        unsent_ += packets;
        return connections_.try_emplace(sender, flow_, *options.window, sender, ack_delay_, unsent_)
            .first->second.add(number, bytes);
    }
    for (std::uint32_t place = 0; place < packets; ++place) {
        flow_.send_packet(std::min(options.packet_bytes, bytes - place * options.packet_bytes), sender, place, number);
    }
}

void Messages::arrive(const net::Packet& packet) {
    const bool is_new = connections_.empty() || connections_.at(packet.sender).arrive(packet);
    const auto message = open_.find(packet.message);
    if (is_new && message != open_.end() && --message->second.missing == 0) {
        if (flow_.statistics_) {
            flow_.statistics_->complete_message(now() - message->second.sent);
        }
        open_.erase(message);
    }
}

void Messages::lose(const net::Packet& packet) {
    const auto message = open_.find(packet.message);
    if (message == open_.end()) {
        return;
    }
    message->second.has_lost = true;
    if (!flow_.options_.window) {
        open_.erase(message);
        if (flow_.statistics_) {
            flow_.statistics_->lose_message();
        }
    }
}

void Messages::announce(const net::Packet& packet, const Hop* hop, int change) {
    hop->node->inbound_.packets += change;
    hop->node->inbound_.bytes += static_cast<double>(change) * packet.bytes;
}

void Messages::announce_after(const net::Packet& packet, int change) const {
    for (const Hop* hop = packet.hop; has_fixed_route_ && hop->stop->next.front() != 0;) {
        hop = &flow_.hops_[hop->stop->next.front()];
        announce(packet, hop, change);
    }
}

[[gnu::noinline]] void Messages::reach_node(const net::Packet& packet) const {
    const std::size_t step = flow_.step_of(packet);
    if (step + 1 == flow_.places_of(flow_.route_at(step)).first) {
        announce_after(packet, 1);
    } else if (has_fixed_route_) {
        announce(packet, packet.hop, -1);
    }
}

void Messages::stop_at_node(const net::Packet& packet) const {
    announce_after(packet, -1);
}

Time Messages::potential(double nearness, Time limit) const {
    const Time timeout = flow_.options_.window ? std::min(limit, flow_.options_.window->timeout) : 0;
    Time longest = nearness * timeout;
    Time work = 0; // the earlier messages go first
    for (const auto& [number, message] : open_) {
        work += message.missing * packet_time_;
        longest = std::max(longest, std::max(now() - message.sent, message.has_lost ? timeout : 0) + work);
    }
    return longest;
}

} // namespace ramify::detail
