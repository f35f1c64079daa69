#pragma once

// What the rounds that forced have counted, pooled, and what that says of each channel and mode.

#include "splitting/pilot/mode_tree.hpp"
#include "splitting/pilot/pilot_recorder.hpp"

namespace ramify::detail {

struct ForcingEvidence {
    /// Memoryless timers from this mean up are not waited for by the warm-up, so their excursions must be forced.
    Time slow_from = never;
    double plain_work = 0; // of one replication without splitting

    ForcingCounts counts{}; // of the channels, in the order of the plans; `modes` has the rest
    ModeTree modes{};
    double steps = 0, exposure = 0;          // weighted
    std::map<double, double> steps_by_bin{}; // the same, by the importance
    double blind_surprise = 0;               // how far the tails are forced until there is a hit

    /// `reach` is the greatest factor of the round's rule.
    void add(const Round& round, double reach);

    [[nodiscard]] bool has_hits() const { return modes.rates().score > 0; }

    /// Turns a rate for each step into one for each unit of the exposure.
    [[nodiscard]] double steps_for_exposure() const;

    /// At this importance or above.
    [[nodiscard]] double share_of_steps_from(double bin) const;

    /// Of one copy of the model.
    [[nodiscard]] double copy_work() const;

    [[nodiscard]] const ChannelCounts& channel_of(const Mark& mark) const {
        return counts.channels[static_cast<std::size_t>(mark.channel)];
    }

    /// How many of the channel's timers are pending on average.
    [[nodiscard]] double pending(const ChannelCounts& channel) const;

    [[nodiscard]] bool is_slow(const ChannelCounts& channel) const;
    [[nodiscard]] bool is_old_timer(const Mark& mark) const;

    /// False for a band of a tail or of an age.
    [[nodiscard]] bool is_outcome(const Mark& mark) const;

    [[nodiscard]] bool is_one_outcome(const ModeNode& node) const;

    /// True if all its marks are outcomes whose effect can still be seen.
    [[nodiscard]] bool is_chain(const ModeNode& node) const;

    /// True of the next phase of a mark that still had an effect in the last one.
    [[nodiscard]] bool lingers_with_effect(const ModeNode& node) const;

    /// True of a mode that makes the event much likelier, and has not been followed to its end.
    [[nodiscard]] bool is_open_ended(const ModeNode& node) const;
};

} // namespace ramify::detail
