#include "models/network/messages.hpp"

#include "kernel/values/text.hpp"
#include "models/network/flow_statistics.hpp"
#include "models/network/port.hpp"

namespace ramify::detail {

Messages::Messages(FlowState& flow) : flow_(flow) {
    const net::FlowOptions& options = flow.options();
    const auto check = [&](bool valid, std::string_view rule) { require(valid, "flow", flow.name(), rule); };
    check(options.packet_bytes >= 1 && options.packet_bytes <= 1e7 &&
              options.packet_bytes == std::floor(options.packet_bytes),
          "needs a packet size for its messages, in whole bytes from 1 to 1e7");
    declare::observable(name_in(flow.name(), "messages"), [this] { return static_cast<double>(open_.size()); });
    if (const auto& window = options.window) {
        const Time ack_delay = window->ack_delay.value_or(0);
        check(window->initial >= 1 && window->most >= window->initial,
              "needs an initial window of 1 packet or more, and no larger than the greatest");
        check(window->gain > 0 && window->gain <= 1, "needs a gain above 0, and up to 1");
        check(ack_delay >= 0 && window->timeout > 0 && std::isfinite(window->timeout + ack_delay),
              "needs a finite timeout above 0, and a finite delay of 0 or more for its acknowledgements");
        declare::observable(name_in(flow.name(), "unsent"), unsent_);
        // Windows settle far more slowly than queues, and the warm-up waits only for what it can see.
        declare::observable(
            name_in(flow.name(), "window"),
            [this] {
                double sum = 0;
                for (const auto& [sender, connection] : connections_) {
                    sum += connection.window();
                }
                return sum;
            },
            Learn::no);
    }
}

void Messages::send(double bytes, std::uint32_t sender) {
    const net::FlowOptions& options = flow_.options();
    const double packets = std::max(1.0, std::ceil(bytes / options.packet_bytes));
    // Without a window, they are all in the first node at once.
    if (const double most = options.window ? 4e9 : 1e6; packets > most) {
        throw ModelError{"a message of flow " + in_quotes(flow_.name()) + " has over " + number_text(most) +
                         " packets"};
    }
    const std::uint32_t number = next_++;
    open_.emplace(number, Message{now(), static_cast<std::uint32_t>(packets)});
    if (FlowStatistics* const statistics = flow_.statistics()) {
        statistics->offer_message();
    }
    if (options.window) {
        unsent_ += packets;
        return connections_.try_emplace(sender, flow_, *options.window, sender, unsent_)
            .first->second.add(number, bytes);
    }
    for (std::uint32_t place = 0; place < packets; ++place) {
        flow_.send_packet(std::min(options.packet_bytes, bytes - place * options.packet_bytes), sender, place, number);
    }
}

void Messages::cross_link(const net::Packet& packet) {
    crossed_[packet.sequence] += packet.hop->port->options().delay;
}

Time Messages::delays_of(const net::Packet& packet) const {
    if (flow_.branches()) {
        return crossed_.at(packet.sequence);
    }
    Time sum = 0;
    for (auto [place, end] = flow_.places_of(flow_.route_of(packet)); place != end; ++place) {
        sum += flow_.hops()[place].port->options().delay;
    }
    return sum;
}

void Messages::arrive(const net::Packet& packet) {
    const std::optional<net::Window>& window = flow_.options().window;
    const bool is_new =
        !window || connections_.at(packet.sender).arrive(packet, window->ack_delay.value_or(delays_of(packet)));
    crossed_.erase(packet.sequence);
    const auto message = open_.find(packet.message);
    if (is_new && message != open_.end() && --message->second.missing == 0) {
        if (const FlowStatistics* const statistics = flow_.statistics()) {
            statistics->complete_message(message->second.sent);
        }
        open_.erase(message);
    }
}

void Messages::lose(const net::Packet& packet) {
    crossed_.erase(packet.sequence);
    const auto message = open_.find(packet.message);
    if (message == open_.end()) {
        return;
    }
    message->second.has_lost = true;
    if (!flow_.options().window) {
        open_.erase(message);
        if (const FlowStatistics* const statistics = flow_.statistics()) {
            statistics->lose_message();
        }
    }
}

} // namespace ramify::detail
