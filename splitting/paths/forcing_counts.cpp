#include "splitting/paths/forcing_counts.hpp"

#include <algorithm>

namespace ramify::detail {

ForcingCounts& ForcingCounts::operator+=(const ForcingCounts& other) {
    for (const ChannelCounts& added : other.channels) {
        const auto known =
            std::ranges::find(channels, added.channel.key(), [](const auto& own) { return own.channel.key(); });
        if (known == channels.end()) {
            channels.push_back(added);
            continue;
        }
        known->has_streaks = known->rarest_band == 0 && (known->has_streaks || added.has_streaks);
        known->uses += added.uses;
        known->pending += added.pending;
        known->pending_in_equilibrium += added.pending_in_equilibrium;
        known->returns += added.returns;
        for (const auto& [name, member] : added.members) {
            known->members[name] += member;
        }
        for (const auto& [band, proposals] : added.proposals) {
            known->proposals[band].first += proposals.first;
            known->proposals[band].second += proposals.second;
        }
    }
    for (const auto& [key, added] : other.entries) {
        if (const auto [known, is_new] = entries.emplace(key, added); !is_new) {
            known->second.counts += added.counts;
            known->second.entries_by_rule += added.entries_by_rule;
            known->second.survivors += added.survivors;
            known->second.survivor_weight += added.survivor_weight;
            known->second.outlasting_weight += added.outlasting_weight;
            known->second.side_weight += added.side_weight;
        }
    }
    for (const auto& [key, by_importance] : other.bins) {
        for (const auto& [bin, counts] : by_importance) {
            bins[key][bin] += counts;
        }
    }
    for (const auto& [key, added] : other.peaks) {
        peaks[key].insert(peaks[key].end(), added.begin(), added.end());
    }
    steps += other.steps;
    steps_by_rule += other.steps_by_rule;
    unmarked_steps += other.unmarked_steps;
    state_bytes = std::max(state_bytes, other.state_bytes);
    fatal.insert(fatal.end(), other.fatal.begin(), other.fatal.end());
    return *this;
}

} // namespace ramify::detail
