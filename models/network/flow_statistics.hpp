#pragma once

// What a flow measures, kept out of its public header.

#include "models/network/passage.hpp"

#include <ramify/network/flow.hpp>

namespace ramify::net {

/// A flow's measures, its playout, and the importance functions that lead to them.
struct Flow::Statistics : detail::Passage {
    explicit Statistics(const Flow& flow);

    /// `count` senders that are alike.
    void add_senders(bool are_first, int count) {
        constexpr int enough = 32;
        most_senders_ = are_first && count > enough && !is_aim("jitter") ? enough : 0;
    }
    void entered(const Packet& packet, std::size_t step);
    void transmitted(std::size_t step) {
        if (!forecasts_.empty()) {
            const std::size_t route = flow_.route_at(step);
            forecasts_[route]->leave(step + 1 - flow_.places_of(route).first);
        }
    }
    void left(std::size_t step);
    /// False if the packet is lost at the sink.
    bool play(const Packet& packet);

    void mark() const {
        if (marked_) {
            marked_->add();
        }
    }
    void offer_message() const { messages_->sent.add(); }
    void lose_message() const { messages_->lost.add(); }
    void complete_message(Time duration) const { messages_->completion.observe(duration); }

private:
    /// The flow's packets at one node and on its link.
    struct Stage {
        Potential delay;     // the delay that each could expect up to the next node, when it entered
        Potential earliness; // minus the time of its sending
        mutable Time ahead = 0;
    };

    struct MessageMeasures {
        Tally completion;
        Counter sent{}, lost{};
    };

    /// Each gives true if the run aims at a delay.
    bool declare_playout();
    bool declare_messages();
    void declare_marks();
    [[nodiscard]] Time* last_delay_of(std::uint32_t sender);
    void forecast_above(Time limit);
    [[nodiscard]] double over_routes(const auto& of_route, double if_lost) const;
    [[nodiscard]] Time potential() const;
    [[nodiscard]] Time potential_on(std::size_t route) const;
    [[nodiscard]] double nearness_to_loss() const;

    const Flow& flow_;
    Counter late_, overflowed_;
    std::optional<Counter> marked_;
    Owned<MessageMeasures> messages_;
    Time limit_ = HUGE_VAL;                  // above which a delay is aimed at
    Vector<Time> last_delays_;               // by sender, of those whose jitter is measured
    Vector<Time> play_times_;                // a heap of those in the playout buffer
    Vector<Stage> stages_;                   // empty unless the run aims at a delay of this flow
    Vector<Owned<DelayForecast>> forecasts_; // for each route; empty unless it aims at a delay above some limit
    double mean_bytes_ = 0;
    std::uint32_t most_senders_ = 0; // whose jitter is measured; 0 for all
};

} // namespace ramify::net
