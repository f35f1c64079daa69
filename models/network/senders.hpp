#pragma once

// The processes behind a Source, and what they share.

#include "models/network/flow_state.hpp"
#include "models/network/source_law.hpp"

namespace ramify::detail {

class Outlook;

class Senders {
public:
    /// `law` must outlive it.
    Senders(FlowState& flow, const SourceLaw& law, std::string_view name);
    ~Senders();
    Senders(const Senders&) = delete;
    Senders& operator=(const Senders&) = delete;

    [[nodiscard]] const FlowState& flow() const { return flow_; }
    [[nodiscard]] const SourceLaw& law() const { return law_; }
    [[nodiscard]] const int& in_phase(std::size_t phase) const { return in_phase_[phase]; }

private:
    Process follow_markov(std::uint32_t first_sender);

    // These are in source_of_any_law.cpp.
    Process follow_any_law(std::uint32_t sender);
    Process send_in(std::size_t phase, std::uint32_t sender, Time* gap_left);
    void send_batch(std::size_t phase, std::uint32_t sender, std::uint32_t& in_burst);

    // These are in trace_source.cpp.
    void set_up_trace(std::string_view name);
    Process follow_trace(std::uint32_t sender);
    Process resample(std::uint32_t sender);
    Process replay(std::uint32_t sender, bool from_its_start);
    void announce_burst();

    FlowState& flow_;
    const SourceLaw& law_;
    Vector<int> in_phase_;
    Owned<Outlook> outlook_; // of a trace
    net::Occupancy to_come_;
};

} // namespace ramify::detail
