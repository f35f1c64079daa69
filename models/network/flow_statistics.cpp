#include "models/network/flow_statistics.hpp"

#include "kernel/engine.hpp"
#include "models/network/flow_forecast.hpp"

#include <ramify/network/node.hpp>

#include <algorithm>

namespace ramify::net {

Flow::Statistics::Statistics(const Flow& flow)
    : Passage(flow.name_, flow.options_.measures, flow.hops_[1].node->options_.slotted.has_value(), "packets"),
      flow_(flow) {
    const FlowOptions& options = flow.options_;
    const auto delay = [this] { return potential(); };
    guide_delay(delay);
    guide_loss([this] { return nearness_to_loss(); });
    guide_occupancy();
    bool aims_at_delay = is_aim_a_delay();
    if (options.deadline != HUGE_VAL) {
        const char* const name = options.playout_buffer == unbounded ? "late" : "starvation";
        const Measure late = share(name, late_).about("packets that come after their time to play, over packets sent");
        guide(late, name, "potential", delay);
        aims_at_delay = aims_at_delay || is_aim(name) || is_aim("loss");
    }
    if (options.playout_buffer != unbounded) {
        const auto buffered = [this] {
            return std::ranges::count_if(play_times_, [](Time time) { return time > now(); });
        };
        declare::observable(detail::name_in(flow.name_, "playout"), buffered);
        guide(share("overflow", overflowed_).about("packets that find the playout buffer full, over packets sent"),
              "overflow", "unplayed", [this, buffered] { return occupancy() + static_cast<double>(buffered()); });
    }
    if (aims_at_delay) {
        stages_ = Vector<Stage>(flow.hops_.size());
    }
    if (is_aim("delay") && aim().above) {
        forecast_above(aim().above.value_or(0));
    } else if (aims_at_delay && !is_aim_a_delay() && !(is_aim("loss") && options.playout_buffer != unbounded)) {
        forecast_above(options.deadline);
    }
}

// The sources, and other flows through the same nodes, may be yet to come.
void Flow::Statistics::forecast_above(Time limit) {
    const detail::KernelHeap unwatched;
    detail::core().engine->after_constructor([this, limit] {
        const auto queues = detail::FlowForecast::of_this_model().queues_of(flow_, is_aim("loss"));
        if (!queues.empty()) {
            forecast_ = make_owned<DelayForecast>(queues, limit);
            mean_bytes_ = detail::FlowForecast::of_this_model().mean_bytes(flow_);
            detail::declare_expected_late(*forecast_);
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
    if (forecast_) {
        forecast_->enter(step, packet.sent, mean_bytes_ > 0 ? packet.bytes / mean_bytes_ : 1);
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

/// The longest delay that a packet on its way, or one sent now, would have if the queues ahead of it stayed as they
/// are. A packet's age counts too, since a random service time or a higher priority can hold it longer than it
/// expected.
Time Flow::Statistics::potential() const {
    Time longest = 0;
    for (std::size_t index = stages_.size(); index-- != 0;) {
        const detail::Hop& hop = flow_.hops_[index];
        const Stage& stage = stages_[index];
        Time beyond = 0;
        for (const std::size_t next : hop.stop->next) {
            beyond = next > index ? std::max(beyond, stages_[next].ahead) : beyond;
        }
        if (hop.node == nullptr) {
            return std::max(longest, beyond);
        }
        longest = std::max(longest, std::max(stage.delay.largest(), now() + stage.earliness.largest()) + beyond);
        stage.ahead = hop.node->backlog(flow_.options_.priority) + hop.node->options_.delay + beyond;
    }
    return longest;
}

/// 1 where a packet is dropped or late.
double Flow::Statistics::nearness_to_loss() const {
    double nearness = potential() / flow_.options_.deadline;
    for (const detail::Hop& hop : std::span{flow_.hops_}.subspan(1)) {
        nearness = std::max(nearness, hop.node->fill());
    }
    if (flow_.options_.playout_buffer != unbounded) {
        nearness = std::max(nearness, static_cast<double>(play_times_.size()) / flow_.options_.playout_buffer);
    }
    return nearness;
}

} // namespace ramify::net
