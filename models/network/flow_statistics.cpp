#include "models/network/flow_statistics.hpp"

#include "models/network/flow_importance.hpp"
#include "models/network/port.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

bool is_slotted(const FlowState& flow) {
    return flow.ports().front().port->options().slotted.has_value();
}

} // namespace

FlowStatistics::FlowStatistics(const FlowState& flow, FlowImportance* importance)
    : Passage(flow.name(), flow.options().measures, is_slotted(flow), "packets"), flow_(flow) {
    const net::FlowOptions& options = flow.options();
    const Reading nearness_to_loss = [this, importance, room = options.playout_buffer] {
        return std::max(importance->nearness_to_loss(), static_cast<double>(play_times_.size()) / room);
    };
    guide_delay([importance] { return importance->potential(); });
    guide_loss(nearness_to_loss);
    guide_occupancy();
    const bool aims_at_lateness = declare_playout(importance);
    declare_messages(importance, nearness_to_loss);
    if (options.ecn) {
        guide(share("marked", marked_.emplace()).about("packets that a node marks, over packets sent"), "marked",
              "queue", [importance] { return importance->longest_marking_queue(); });
    }
    if (is_aim_a_delay() || aims_at_lateness || is_aim("completion")) {
        const Time above = is_aim("jitter") ? HUGE_VAL : aim().above.value_or(HUGE_VAL);
        importance->follow_delays(aims_at_lateness ? options.deadline : above);
    }
    if ((is_aim("delay") && aim().above) ||
        (aims_at_lateness && !(is_aim_a_loss() && options.playout_buffer != unbounded))) {
        importance->forecast(is_aim_a_loss());
    }
}

bool FlowStatistics::declare_playout(const FlowImportance* importance) {
    const net::FlowOptions& options = flow_.options();
    if (options.deadline == HUGE_VAL) {
        return false;
    }
    const char* const name = options.playout_buffer == unbounded ? "late" : "starvation";
    const Measure late = share(name, late_).about("packets that come after their time to play, over packets sent");
    guide(late, name, "potential", [importance] { return importance->potential(); });
    if (options.playout_buffer != unbounded) {
        const auto buffered = [this] {
            return std::ranges::count_if(play_times_, [](Time time) { return time > now(); });
        };
        declare::observable(name_in(flow_.name(), "playout"), buffered);
        guide(share("overflow", overflowed_).about("packets that find the playout buffer full, over packets sent"),
              "overflow", "unplayed", [this, buffered] { return occupancy() + static_cast<double>(buffered()); });
    }
    return is_aim(name) || is_aim_a_loss();
}

void FlowStatistics::declare_messages(const FlowImportance* importance, const Reading& nearness_to_loss) {
    if (flow_.messages() == nullptr) {
        return;
    }
    messages_ = make_owned<MessageMeasures>(
        Tally{name_in(flow_.name(), "completion"),
              time_options(flow_.options().measures, is_slotted(flow_),
                           "from the sending of a message to the arrival of its last packet")});
    guide(messages_->completion, "completion", "potential",
          [importance] { return importance->potential_of_messages(); });
    if (!flow_.options().window) {
        guide(declare::ratio(name_in(flow_.name(), "message_loss"), messages_->lost, messages_->sent)
                  .about("messages of which a packet is dropped, over messages sent"),
              "message_loss", "fill", nearness_to_loss);
    }
}

/// Null for a sender whose jitter is left out. Among many that are alike, a few tell as much and keep snapshots small.
Time* FlowStatistics::last_delay_of(std::uint32_t sender) {
    if (sender >= last_delays_.size()) {
        if (sender > most_senders_ && most_senders_ != 0) {
            return nullptr;
        }
        last_delays_.resize(sender + 1, NAN);
    }
    return &last_delays_[sender];
}

bool FlowStatistics::play(const net::Packet& packet) {
    const net::FlowOptions& options = flow_.options();
    const Time delay = delay_since(packet.sent);
    Time unmeasured = NAN;
    Time* const last_delay = last_delay_of(packet.sender);
    observe(delay, last_delay != nullptr ? *last_delay : unmeasured);
    const Time rounding = rounding_at(now());
    if (delay > options.deadline + rounding) {
        late_.add();
        return false;
    }
    if (options.playout_buffer == unbounded) {
        return true;
    }
    while (!play_times_.empty() && play_times_.front() <= now() + rounding) {
        std::ranges::pop_heap(play_times_, std::greater{});
        play_times_.pop_back();
    }
    if (std::ssize(play_times_) >= options.playout_buffer && delay < options.deadline - rounding) {
        overflowed_.add();
        return false;
    }
    play_times_.push_back(packet.sent + options.deadline);
    std::ranges::push_heap(play_times_, std::greater{});
    return true;
}

} // namespace ramify::detail
