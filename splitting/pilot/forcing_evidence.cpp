#include "splitting/pilot/forcing_evidence.hpp"

#include <algorithm>
#include <numeric>

namespace ramify::detail {

void ForcingEvidence::add(const Round& round, double reach) {
    const ForcingCounts& added = round.forcing;
    counts += {.channels = added.channels,
               .entries = {},
               .bins = {},
               .peaks = {},
               .steps = added.steps,
               .unmarked_steps = added.unmarked_steps,
               .state_bytes = added.state_bytes,
               .fatal = added.fatal};
    modes.add(added, round.complete);
    for (const auto& [marks, bins] : added.bins) {
        for (const auto& [bin, in_bin] : bins) {
            steps += in_bin.steps;
            steps_by_bin[bin] += in_bin.steps;
        }
    }
    exposure += round.scores.exposure();
    // Far tails can take a model where it was never meant to go, so they keep pace with the rest of the audit.
    blind_surprise = std::max(blind_surprise + band_width, std::log(reach / negligible_ratio));
}

double ForcingEvidence::steps_for_exposure() const {
    return exposure != 0 ? steps / modes.rates().steps / std::abs(exposure) : 0;
}

double ForcingEvidence::share_of_steps_from(double bin) const {
    return std::transform_reduce(steps_by_bin.lower_bound(bin), steps_by_bin.end(), 0.0, std::plus{},
                                 [](const auto& higher) { return higher.second; }) /
           steps;
}

double ForcingEvidence::pending(const ChannelCounts& channel) const {
    return channel.pending / std::max(1.0, counts.unmarked_steps);
}

double ForcingEvidence::copy_work() const {
    double timers = 0;
    for (const ChannelCounts& channel : counts.channels) {
        timers += pending(channel);
    }
    return work_of_copying(counts.state_bytes, static_cast<std::size_t>(timers));
}

bool ForcingEvidence::is_slow(const ChannelCounts& channel) const {
    const double duration = std::ldexp(1.0, channel.channel.octave);
    return channel.channel.is_timer && duration >= slow_from && duration != never &&
           notable_lift * (channel.pending - channel.pending_in_equilibrium) > counts.unmarked_steps;
}

bool ForcingEvidence::is_old_timer(const Mark& mark) const {
    return channel_of(mark).channel.is_timer && mark.band != 0;
}

bool ForcingEvidence::is_outcome(const Mark& mark) const {
    return channel_of(mark).channel.is_timer ? mark.band == 0 : channel_of(mark).has_rare_outcomes_listed();
}

bool ForcingEvidence::is_one_outcome(const ModeNode& node) const {
    return node.marks.size() == 1 && is_outcome(node.marks[0]);
}

bool ForcingEvidence::is_chain(const ModeNode& node) const {
    return std::ranges::all_of(node.marks, [&](const Mark& mark) { return is_outcome(mark) && mark.phase == 0; });
}

// A phase that would hold a good share of all steps cannot score much more than the average.
bool ForcingEvidence::lingers_with_effect(const ModeNode& node) const {
    const ModeNode& parent = modes.nodes()[node.parent];
    return node.marks.size() == 1 && node.new_marks == 0 && parent.marks.size() == 1 && parent.marks[0].phase != 0 &&
           parent.hits >= least_samples && modes.lift(parent) > notable_lift &&
           notable_lift * node.rates.steps < modes.rates().steps;
}

bool ForcingEvidence::is_open_ended(const ModeNode& node) const {
    if (node.marks.empty()) {
        return false;
    }
    // What most replications meet by themselves is not hidden, however long it lasts or lingers.
    const ModeNode* const outcome =
        node.marks.size() == 1 ? modes.find({{node.marks[0].channel, node.marks[0].band}}) : nullptr;
    if (std::max(node.entry_rate, outcome != nullptr ? outcome->entry_rate : 0) * plain_work >= 1) {
        return false;
    }
    const bool matters = node.share > notable_share || is_one_outcome(node);
    const ModeNode& parent = modes.nodes()[node.parent];
    const bool has_faded =
        parent.parent != 0 && parent.own_share < modes.nodes()[parent.parent].own_share * notable_share;
    return (node.is_endless() && matters && modes.lift(node) > notable_lift) ||
           (lingers_with_effect(node) && node.survivors == 0 && !has_faded);
}

} // namespace ramify::detail
