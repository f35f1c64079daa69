#pragma once

// What a flow measures, and the playout at its sink.

#include "models/network/flow_state.hpp"
#include "models/network/passage.hpp"

namespace ramify::detail {

class FlowStatistics : public Passage {
public:
    /// `importance` may be null if the run aims at none of the flow's measures.
    FlowStatistics(const FlowState& flow, FlowImportance* importance);

    /// `count` senders that are alike.
    void add_senders(bool are_first, int count) {
        constexpr int enough = 32;
        most_senders_ = are_first && count > enough && !is_aim("jitter") ? enough : 0;
    }

    /// False if the packet is lost at the sink.
    bool play(const net::Packet& packet);

    void mark() const {
        if (marked_) {
            marked_->add();
        }
    }
    void offer_message() const { messages_->sent.add(); }
    void lose_message() const { messages_->lost.add(); }
    void complete_message(Time sent) const { messages_->completion.observe(delay_since(sent)); }

private:
    struct MessageMeasures {
        Tally completion;
        Counter sent{}, lost{};
    };

    /// Gives true if the run aims at a measure that counts late packets.
    bool declare_playout(const FlowImportance* importance);
    void declare_messages(const FlowImportance* importance, const Reading& nearness_to_loss);
    [[nodiscard]] Time* last_delay_of(std::uint32_t sender);

    const FlowState& flow_;
    Counter late_, overflowed_;
    std::optional<Counter> marked_;
    Owned<MessageMeasures> messages_;
    Vector<Time> last_delays_;       // by sender, of those whose jitter is measured
    Vector<Time> play_times_;        // a heap of those in the playout buffer
    std::uint32_t most_senders_ = 0; // whose jitter is measured; 0 for all
};

} // namespace ramify::detail
