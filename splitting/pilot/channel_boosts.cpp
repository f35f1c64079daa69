// The part of a forcing fit that says how often each rare outcome is to be forced.

#include "splitting/pilot/forcing_fit.hpp"

#include <algorithm>
#include <numeric>

namespace ramify::detail {
namespace {

/// A member whose marks hardly ever score, beside the group's, keeps only a floor, and the others get its copies. Finer
/// differences would be the noise of a few large scores.
std::map<std::string, double> emphases_of(const ChannelCounts& channel) {
    MemberCounts group;
    for (const auto& [name, member] : channel.members) {
        group += member;
    }
    std::map<std::string, double> emphases;
    double emphasised_marks = 0;
    for (const auto& [name, member] : channel.members) {
        const double share = member.marks / group.marks;
        const bool is_idle = share * group.scoring_marks >= enough_hits &&
                             gross_excess * member.scoring_marks < share * group.scoring_marks &&
                             gross_excess * member.score < share * group.score;
        emphases[name] = is_idle ? floor_in_run : 1;
        emphasised_marks += emphases[name] * member.marks;
    }
    for (auto& [name, emphasis] : emphases) {
        emphasis *= group.marks / emphasised_marks;
    }
    return emphasised_marks < group.marks ? emphases : std::map<std::string, double>{};
}

class ChannelFitter {
public:
    ChannelFitter(const ForcingEvidence& evidence, const ForcingAim& aim);

    void fit(ForcingPlan& plan) const;

private:
    [[nodiscard]] const ChannelCounts& counts_of(int number) const { return evidence_.channel_of({number}); }
    [[nodiscard]] double share_through(int number, int band) const;
    [[nodiscard]] int deepest_band(int number, int side) const;
    [[nodiscard]] bool has_rare_outcomes(int number) const;
    void fit_timer(int number, ForcedChannel& forced) const;
    double fit_draw(int number, ForcedChannel& forced) const;

    const ForcingEvidence& evidence_;
    const ModeTree& tree_ = evidence_.modes;
    const ForcingAim& aim_;
    std::map<Mark, double> shares_through_; // of the score that comes after each outcome
    double copies_a_step_, floor_;
};

ChannelFitter::ChannelFitter(const ForcingEvidence& evidence, const ForcingAim& aim) : evidence_(evidence), aim_(aim) {
    double all_shares = aim.floor(evidence);
    for (const ModeNode& node : tree_.nodes()) {
        for (const Mark& mark : std::set(node.newest_marks().begin(), node.newest_marks().end())) {
            shares_through_[{mark.channel, mark.band}] += node.share;
        }
        all_shares += node.new_marks != 0 && !evidence.is_old_timer(node.marks.back()) ? node.share : 0;
    }
    double rare_channels = 0;
    for (int number = 0; std::cmp_less(number, evidence.counts.channels.size()); ++number) {
        rare_channels += has_rare_outcomes(number) ? 1 : 0;
    }
    all_shares = std::max(1.0, all_shares);
    // A forced step costs about as much as this much copying, so cheaper copies need not be fewer.
    copies_a_step_ = most_copies_a_step / (1 + evidence.copy_work() / (1 + forced_step_price)) / all_shares;
    // A long chain that has been found must not thin out the copies that look for others.
    floor_ = aim.floor(evidence) * all_shares / std::max(1.0, rare_channels);
}

double ChannelFitter::share_through(int number, int band) const {
    const auto found = shares_through_.find({number, band});
    return found != shares_through_.end() ? std::min(found->second, 1.0) : 0;
}

/// `side` is 1 for the upper tail and -1 for the lower.
int ChannelFitter::deepest_band(int number, int side) const {
    const ChannelCounts& channel = counts_of(number);
    if (channel.has_streaks && side < 0) {
        return 0;
    }
    if (channel.has_rare_outcomes_listed()) {
        // The chance varies within the channel's octave, and so may pass into the next band.
        const int rarest = side * channel.rarest_band;
        return rarest > 0 ? std::min(rarest + 1, most_bands) : 0;
    }
    const double uses = channel.uses / evidence_.counts.steps;
    int deepest =
        band_of(evidence_.has_hits() ? std::max(0.0, std::log(uses / (negligible_ratio * tree_.rates().hit_weight)))
                                     : evidence_.blind_surprise);
    const int beyond_notable = band_of(-std::log(negligible_ratio));
    for (const ModeNode& node : tree_.nodes()) {
        for (const Mark& mark : node.newest_marks()) {
            if (mark.channel == number && side * mark.band > 0 && node.share > notable_share) {
                deepest = std::max(deepest, side * mark.band + beyond_notable);
            }
        }
    }
    for (const Mark& mark : evidence_.counts.fatal) {
        deepest = mark.channel == number && side * mark.band > 0 ? std::min(deepest, side * mark.band - 1) : deepest;
    }
    return std::min(deepest, most_bands);
}

bool ChannelFitter::has_rare_outcomes(int number) const {
    const auto ends_here = [&](const ModeNode& node) {
        return !node.marks.empty() && node.marks.back().channel == number && node.marks.back().band == 0;
    };
    return counts_of(number).can_be_forced && !aim_.left_out.contains(number) &&
           (counts_of(number).channel.is_timer ? std::ranges::any_of(tree_.nodes(), ends_here)
                                               : deepest_band(number, 1) + deepest_band(number, -1) > 0);
}

void ChannelFitter::fit_timer(int number, ForcedChannel& forced) const {
    const ChannelCounts& channel = counts_of(number);
    const double pending = evidence_.pending(channel);
    const ModeNode* const excursion = tree_.find({{number}});
    const bool has_excursions = excursion != nullptr && excursion->factor != 0 && !excursion->is_endless();
    forced.rate = copies_a_step_ * (share_through(number, 0) + floor_);
    forced.pending = std::max(1.0, pending);
    // Rounded down, unless the next whole number is the usual one.
    constexpr double nearly_whole = 0.3;
    forced.pending_at_rest =
        has_excursions && channel.pending_in_equilibrium > 0 ? static_cast<int>(pending + nearly_whole) : 0;
    forced.slot = channel.slot;
}

/// Gives the share of the instants that need a snapshot for it.
double ChannelFitter::fit_draw(int number, ForcedChannel& forced) const {
    const ChannelCounts& channel = counts_of(number);
    forced.by_streaks = channel.has_streaks;
    std::map<int, double> copies; // for each step, by the band
    for (const int side : {1, -1}) {
        const int deepest = deepest_band(number, side);
        (side > 0 ? forced.upper : forced.lower).resize(static_cast<std::size_t>(deepest));
        for (int band = side; side * band <= deepest; band += side) {
            // A discrete or a bounded law has no outcome in many bands.
            const auto seen = channel.proposals.find(band);
            if (seen == channel.proposals.end() || seen->second.second > 0 || seen->second.first < least_steps) {
                const double beyond = channel.has_rare_outcomes_listed() ? 0 : share_through(number, band + side);
                copies[band] = std::max(share_through(number, band), share_for_band_before * beyond);
            }
        }
    }
    double sum = 0;
    for (auto& [band, share] : copies) {
        sum += share = copies_a_step_ * (share + floor_ / static_cast<double>(copies.size()));
    }
    const double uses = channel.uses / evidence_.counts.steps;
    const double draws = std::max(uses, sum / most_copies_a_step);
    for (const auto& [band, share] : copies) {
        (band > 0 ? forced.upper : forced.lower)[static_cast<std::size_t>(std::abs(band) - 1)] = share / draws;
    }
    // Outcomes that come every few steps say nothing about a path.
    forced.unmarked = band_of(std::max(0.0, std::log(uses * 2 * least_steps)));
    // Twice as many snapshots as copies, so that the copies seldom come in bunches.
    return sum > 0 ? 2 * sum / std::min(draws, 1.0) : 0;
}

void ChannelFitter::fit(ForcingPlan& plan) const {
    for (int number = 0; const ChannelCounts& channel : evidence_.counts.channels) {
        ForcedChannel& forced = plan.channels.emplace_back(ForcedChannel{channel.channel});
        forced.marks_ages = !aim_.left_out.contains(number);
        if (channel.can_be_forced && forced.marks_ages) {
            if (channel.channel.is_timer) {
                fit_timer(number, forced);
            } else {
                plan.replayable_share += fit_draw(number, forced);
            }
            if (!aim_.is_audit) {
                forced.emphases = emphases_of(channel);
            }
        }
        ++number;
    }
    const double snapshot_work = work_of_copying(evidence_.counts.state_bytes, 0);
    plan.replayable_share = std::min({plan.replayable_share, most_copies_a_step / snapshot_work, 1.0});
}

} // namespace

void fit_channels(const ForcingEvidence& evidence, const ForcingAim& aim, ForcingPlan& plan) {
    ChannelFitter{evidence, aim}.fit(plan);
}

} // namespace ramify::detail
