#include "models/network/flow_statistics.hpp"

#include "kernel/simulation/engine.hpp"
#include "models/network/copies.hpp"
#include "models/network/flow_forecast.hpp"
#include "models/network/messages.hpp"
#include "models/network/shapers.hpp"

#include <ramify/network/node.hpp>

#include <algorithm>

namespace ramify::net {

Flow::Statistics::Statistics(const Flow& flow)
    : Passage(flow.name_, flow.options_.measures, flow.hops_[1].node->options_.slotted.has_value(), "packets"),
      flow_(flow) {
    const FlowOptions& options = flow.options_;
    guide_delay([this] { return potential(); });
    guide_loss([this] { return nearness_to_loss(); });
    guide_occupancy();
    const bool aims_at_lateness = declare_playout();
    const bool aims_at_completion = declare_messages();
    declare_marks();
    if (is_aim_a_delay() || aims_at_lateness || aims_at_completion) {
        stages_ = Vector<Stage>(flow.hops_.size());
    }
    limit_ = aims_at_lateness ? options.deadline : (is_aim("jitter") ? HUGE_VAL : aim().above.value_or(HUGE_VAL));
    if ((is_aim("delay") && aim().above) ||
        (aims_at_lateness && !(is_aim_a_loss() && options.playout_buffer != unbounded))) {
        forecast_above(limit_);
    }
}

bool Flow::Statistics::declare_playout() {
    const FlowOptions& options = flow_.options_;
    if (options.deadline == HUGE_VAL) {
        return false;
    }
    const char* const name = options.playout_buffer == unbounded ? "late" : "starvation";
    const Measure late = share(name, late_).about("packets that come after their time to play, over packets sent");
    guide(late, name, "potential", [this] { return potential(); });
    if (options.playout_buffer != unbounded) {
        const auto buffered = [this] {
            return std::ranges::count_if(play_times_, [](Time time) { return time > now(); });
        };
        declare::observable(detail::name_in(flow_.name_, "playout"), buffered);
        guide(share("overflow", overflowed_).about("packets that find the playout buffer full, over packets sent"),
              "overflow", "unplayed", [this, buffered] { return occupancy() + static_cast<double>(buffered()); });
    }
    return is_aim(name) || is_aim_a_loss();
}

bool Flow::Statistics::declare_messages() {
    if (!flow_.messages_) {
        return false;
    }
    messages_ = make_owned<MessageMeasures>(
        Tally{detail::name_in(flow_.name_, "completion"),
              time_options(flow_.options_.measures, flow_.hops_[1].node->options_.slotted.has_value(),
                           "from the sending of a message to the arrival of its last packet")});
    guide(messages_->completion, "completion", "potential",
          [this] { return std::max(potential(), flow_.messages_->potential(nearness_to_loss(), limit_)); });
    if (!flow_.options_.window) {
        guide(declare::ratio(detail::name_in(flow_.name_, "message_loss"), messages_->lost, messages_->sent)
                  .about("messages of which a packet is dropped, over messages sent"),
              "message_loss", "fill", [this] { return nearness_to_loss(); });
    }
    return is_aim("completion");
}

void Flow::Statistics::declare_marks() {
    if (!flow_.options_.ecn) {
        return;
    }
    guide(share("marked", marked_.emplace()).about("packets that a node marks, over packets sent"), "marked", "queue",
          [this] {
              int longest = 0;
              for (const detail::Hop& hop : std::span{flow_.hops_}.subspan(1)) {
                  longest = std::max(longest, hop.node->port_ ? hop.node->packets() : 0);
              }
              return longest;
          });
}

// The sources, and other flows through the same nodes, may be yet to come.
void Flow::Statistics::forecast_above(Time limit) {
    const detail::KernelHeap unwatched;
    detail::core().engine->after_constructor([this, limit] {
        const auto routes = detail::FlowForecast::of_this_model().queues_of(flow_, is_aim_a_loss());
        for (const std::vector<DelayForecast::Queue>& queues : routes) {
            forecasts_.push_back(make_owned<DelayForecast>(queues, limit));
        }
        if (!routes.empty()) {
            mean_bytes_ = detail::FlowForecast::of_this_model().mean_bytes(flow_);
            // A packet is late only if all its copies are, so the logarithms of their chances add up.
            const auto sum = [this] {
                return std::accumulate(forecasts_.begin(), forecasts_.end(), 0.0,
                                       [](double so_far, const auto& one) { return so_far + one->importance(); });
            };
            detail::declare_expected_late(sum, std::ranges::all_of(forecasts_, &DelayForecast::has_exponential_tail));
        }
    });
}

void Flow::Statistics::entered(const Packet& packet, std::size_t step) {
    if (!stages_.empty()) {
        const Node& node = *packet.hop->node;
        stages_[step + 1].delay.enter(now() - packet.sent + node.backlog(flow_.options_.priority) +
                                      node.options_.delay);
        stages_[step + 1].earliness.enter(-packet.sent);
    }
    if (!forecasts_.empty()) {
        const std::size_t route = flow_.route_at(step);
        forecasts_[route]->enter(step + 1 - flow_.places_of(route).first, packet.sent,
                                 mean_bytes_ > 0 ? packet.bytes / mean_bytes_ : 1);
    }
}

void Flow::Statistics::left(std::size_t step) {
    if (!stages_.empty()) {
        stages_[step + 1].delay.leave();
        stages_[step + 1].earliness.leave();
    }
}

/// Null for a sender whose jitter is left out. Among many that are alike, a few tell as much and keep snapshots small.
Time* Flow::Statistics::last_delay_of(std::uint32_t sender) {
    if (sender >= last_delays_.size()) {
        if (sender > most_senders_ && most_senders_ != 0) {
            return nullptr;
        }
        last_delays_.resize(sender + 1, NAN);
    }
    return &last_delays_[sender];
}

bool Flow::Statistics::play(const Packet& packet) {
    const FlowOptions& options = flow_.options_;
    const Time delay = now() - packet.sent;
    Time unmeasured = NAN;
    Time* const last_delay = last_delay_of(packet.sender);
    observe(delay, last_delay != nullptr ? *last_delay : unmeasured);
    if (delay > options.deadline) {
        late_.add();
        return false;
    }
    if (options.playout_buffer == unbounded) {
        return true;
    }
    while (!play_times_.empty() && play_times_.front() <= now()) {
        std::ranges::pop_heap(play_times_, std::greater{});
        play_times_.pop_back();
    }
    if (std::ssize(play_times_) >= options.playout_buffer && delay < options.deadline) {
        overflowed_.add();
        return false;
    }
    play_times_.push_back(packet.sent + options.deadline);
    std::ranges::push_heap(play_times_, std::greater{});
    return true;
}

/// The mean over the routes, for the packet that is worst off. All of its copies must fail, and the chance of that is a
/// product, so progress on each route counts. None counts for more than a copy that is lost.
double Flow::Statistics::over_routes(const auto& of_route, double if_lost) const {
    if (!flow_.copies_) {
        return of_route(0);
    }
    std::array<double, detail::Copies::most_routes> values{};
    for (std::size_t route = 0; route < flow_.routes(); ++route) {
        values[route] = std::min(of_route(route), if_lost);
    }
    return flow_.copies_->worst([&](detail::Copies::Routes lost) {
        double sum = 0;
        for (std::size_t route = 0; route < flow_.routes(); ++route) {
            sum += lost[route] && std::isfinite(if_lost) ? if_lost : values[route];
        }
        return sum / static_cast<double>(flow_.routes());
    });
}

Time Flow::Statistics::potential() const {
    return over_routes([this](std::size_t route) { return potential_on(route); }, limit_);
}

/// The longest delay that a packet on its way, or one sent now, would have if the queues ahead of it stayed as they
/// are. A packet's age counts too, since a random service time or a higher priority can hold it longer than it
/// expected.
Time Flow::Statistics::potential_on(std::size_t route) const {
    if (stages_.empty()) {
        return 0;
    }
    const Places places = flow_.places_of(route);
    const auto beyond = [&](std::size_t index) {
        Time most = 0;
        for (const std::size_t next : flow_.hops_[index].stop->next) {
            most =
                next > index && next >= places.first && next < places.end ? std::max(most, stages_[next].ahead) : most;
        }
        return most;
    };
    Time longest = 0;
    for (std::size_t index = places.end; index-- != places.first;) {
        const Node& node = *flow_.hops_[index].node;
        const Stage& stage = stages_[index];
        const Time rest = beyond(index);
        longest = std::max(longest, std::max(stage.delay.largest(), now() + stage.earliness.largest()) + rest);
        stage.ahead = node.backlog(flow_.options_.priority) + node.options_.delay + rest;
    }
    return std::max(longest, beyond(0) + flow_.bytes_to_come_ * flow_.hops_[places.first].node->time_per_byte_);
}

/// 1 where a packet is dropped or late.
double Flow::Statistics::nearness_to_loss() const {
    const auto on_route = [this](std::size_t route) {
        double nearness = potential_on(route) / flow_.options_.deadline;
        const Places places = flow_.places_of(route);
        for (std::size_t index = places.first; index != places.end; ++index) {
            nearness = std::max(nearness, flow_.hops_[index].node->nearness_to_loss(flow_.options_.priority));
        }
        return nearness;
    };
    double nearness =
        std::max(over_routes(on_route, 1), flow_.policer_ ? flow_.policer_->emptiness(flow_.bytes_to_come_) : 0);
    if (flow_.options_.playout_buffer != unbounded) {
        nearness = std::max(nearness, static_cast<double>(play_times_.size()) / flow_.options_.playout_buffer);
    }
    return nearness;
}

} // namespace ramify::net
