#include "models/network/flow_importance.hpp"

#include "kernel/simulation/engine.hpp"
#include "models/network/copies.hpp"
#include "models/network/flow_forecast.hpp"
#include "models/network/messages.hpp"
#include "models/network/port_view.hpp"

#include <algorithm>

namespace ramify::detail {

void FlowImportance::follow_delays(Time limit) {
    limit_ = limit;
    stages_ = Vector<Stage>(flow_.hops().size());
    for (const Hop& hop : flow_.ports()) {
        packet_time_ = std::max(packet_time_, hop.port->link().mean_time(flow_.options().packet_bytes));
    }
}

// The sources, and other flows through the same nodes, may be yet to come.
void FlowImportance::forecast(bool counts_drops) {
    const KernelHeap unwatched;
    core().engine->after_constructor([this, counts_drops] {
        const FlowForecast forecast{NetworkParts::of_this_model()};
        const auto routes = forecast.queues_of(flow_, counts_drops);
        for (const std::vector<DelayForecast::Queue>& queues : routes) {
            forecasts_.push_back(make_owned<DelayForecast>(queues, limit_));
        }
        if (!routes.empty()) {
            mean_bytes_ = forecast.mean_bytes(flow_);
            // A packet is late only if all its copies are, so the logarithms of their chances add up.
            const auto sum = [this] {
                return std::accumulate(forecasts_.begin(), forecasts_.end(), 0.0,
                                       [](double so_far, const auto& one) { return so_far + one->importance(); });
            };
            declare_expected_late(sum, std::ranges::all_of(forecasts_, &DelayForecast::has_exponential_tail));
        }
    });
}

Time FlowImportance::time_to_cross(const Port& port) const {
    return PortView{port}.backlog(flow_.options().priority) + port.options().delay;
}

void FlowImportance::entered(const net::Packet& packet) {
    const std::size_t place = flow_.place_of(packet);
    if (!stages_.empty()) {
        stages_[place].delay.enter(now() - packet.sent + time_to_cross(*packet.hop->port));
        stages_[place].earliness.enter(-packet.sent);
    }
    if (!forecasts_.empty()) {
        const std::size_t route = flow_.route_at(place);
        forecasts_[route]->enter(place - flow_.places_of(route).first, packet.sent,
                                 mean_bytes_ > 0 ? packet.bytes / mean_bytes_ : 1);
    }
}

void FlowImportance::transmitted(const net::Packet& packet) {
    if (!forecasts_.empty()) {
        const std::size_t route = flow_.route_of(packet);
        forecasts_[route]->leave(flow_.place_of(packet) - flow_.places_of(route).first);
    }
}

void FlowImportance::left(const net::Packet& packet) {
    if (!stages_.empty()) {
        stages_[flow_.place_of(packet)].delay.leave();
        stages_[flow_.place_of(packet)].earliness.leave();
    }
}

/// The mean over the routes, for the packet that is worst off. All of its copies must fail, and the chance of that is a
/// product, so progress on each route counts. None counts for more than a copy that is lost.
double FlowImportance::over_routes(const auto& of_route, double if_lost) const {
    if (flow_.copies() == nullptr) {
        return of_route(0);
    }
    std::array<double, Copies::most_routes> values{};
    for (std::size_t route = 0; route < flow_.routes(); ++route) {
        values[route] = std::min(of_route(route), if_lost);
    }
    return flow_.copies()->worst([&](Copies::Routes lost) {
        double sum = 0;
        for (std::size_t route = 0; route < flow_.routes(); ++route) {
            sum += lost[route] && std::isfinite(if_lost) ? if_lost : values[route];
        }
        return sum / static_cast<double>(flow_.routes());
    });
}

Time FlowImportance::potential() const {
    return over_routes([this](std::size_t route) { return potential_on(route); }, limit_);
}

Time FlowImportance::potential_on(std::size_t route) const {
    if (stages_.empty()) {
        return 0;
    }
    const FlowState::Places places = flow_.places_of(route);
    const auto beyond = [&](std::size_t index) {
        Time most = 0;
        for (const std::size_t next : flow_.hops()[index].stop->next) {
            most =
                next > index && next >= places.first && next < places.end ? std::max(most, stages_[next].ahead) : most;
        }
        return most;
    };
    Time longest = 0;
    for (std::size_t index = places.end; index-- != places.first;) {
        const Stage& stage = stages_[index];
        const Time rest = beyond(index);
        longest = std::max(longest, std::max(stage.delay.largest(), now() + stage.earliness.largest()) + rest);
        stage.ahead = time_to_cross(*flow_.hops()[index].port) + rest;
    }
    return std::max(longest, beyond(0) + flow_.bytes_to_come * flow_.hops()[places.first].port->link().time_per_byte());
}

Time FlowImportance::potential_of_messages() const {
    const std::optional<net::Window>& window = flow_.options().window;
    const Time timeout = window ? std::min(limit_, window->timeout) : 0;
    Time longest = std::max(potential(), nearness_to_loss() * timeout);
    Time work = 0; // the earlier messages go first
    for (const auto& [number, message] : flow_.messages()->open()) {
        work += message.missing * packet_time_;
        longest = std::max(longest, std::max(now() - message.sent, message.has_lost ? timeout : 0) + work);
    }
    return longest;
}

double FlowImportance::nearness_to_loss() const {
    const auto on_route = [this](std::size_t route) {
        double nearness = potential_on(route) / flow_.options().deadline;
        const FlowState::Places places = flow_.places_of(route);
        for (std::size_t index = places.first; index != places.end; ++index) {
            nearness =
                std::max(nearness, PortView{*flow_.hops()[index].port}.nearness_to_loss(flow_.options().priority));
        }
        return nearness;
    };
    const Bucket* const policer = flow_.policer();
    return std::max(over_routes(on_route, 1), policer != nullptr ? policer->emptiness(flow_.bytes_to_come) : 0);
}

int FlowImportance::longest_marking_queue() const {
    int longest = 0;
    for (const Hop& hop : flow_.ports()) {
        longest = std::max(longest, hop.port->buffers() != nullptr ? hop.port->queues().held().packets : 0);
    }
    return longest;
}

} // namespace ramify::detail
