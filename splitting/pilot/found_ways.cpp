#include "splitting/pilot/found_ways.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// A way of fewer hits has no estimate to speak of.
constexpr double least_hits_of_a_way = 3;

/// Names the member whose outcomes have scored most.
std::string text_of(const ChannelCounts& counts) {
    Channel channel = counts.channel;
    if (counts.members.size() > 1) {
        channel.process =
            std::ranges::max_element(counts.members, {}, [](const auto& member) { return member.second.score; })->first;
    }
    return channel.text();
}

/// How often a run enters the mode, for each plain step. Infinite if that is not what keeps it from the way.
double entries_in_run(const ForcingEvidence& evidence, const ModeNode& node, Sampled sampled) {
    const double by_rule = node.entry_rate * (node.entries.steps > 0 ? node.entries_by_rule / node.entries.steps : 1);
    if (sampled == Sampled::by_forcing) {
        const bool is_hardly_sampled =
            node.factor != 0 && node.survivors > 0 && node.survivors < least_samples && node.share > notable_share;
        return is_hardly_sampled ? std::max(by_rule, node.entry_rate * node.factor) : HUGE_VAL;
    }
    if (evidence.is_slow(evidence.channel_of(node.marks.back()))) {
        return 0; // a window cuts its excursions short
    }
    if (sampled == Sampled::by_rule) {
        return by_rule;
    }
    return node.parent == 0 && !evidence.is_old_timer(node.marks.back()) ? node.entry_rate : HUGE_VAL;
}

/// Short stays that score much as any others do are a part of the ordinary noise.
bool is_mild(const ForcingEvidence& evidence, const ModeNode& node) {
    const StepCounts& all = evidence.modes.rates();
    return node.rates.score < notable_lift * node.rates.steps * all.score / all.steps &&
           least_samples * node.length < evidence.plain_work;
}

} // namespace

std::vector<Way> found_ways(const ForcingEvidence& evidence, Sampled sampled) {
    const std::vector<ModeNode>& nodes = evidence.modes.nodes();
    const double scale = evidence.steps_for_exposure();
    struct Bottleneck {
        double rate = HUGE_VAL;
        Mark mark;
    };
    std::vector<Bottleneck> bottlenecks(nodes.size());
    std::vector<Way> found;
    for (std::size_t index = 1; index < nodes.size(); ++index) {
        const ModeNode& node = nodes[index];
        const Bottleneck own{entries_in_run(evidence, node, sampled), node.marks.back()};
        const Bottleneck& before = bottlenecks[node.parent];
        const Bottleneck& worst = bottlenecks[index] = own.rate < before.rate || before.rate == HUGE_VAL ? own : before;
        const double rate = std::min(worst.rate, sampled == Sampled::by_rule ? node.rates.hits_by_rule : HUGE_VAL);

        // An audit on behalf of another method is short, and cannot try every late effect that it suspects.
        const bool is_mere_suspicion =
            sampled != Sampled::by_forcing && !node.is_endless() && nodes[node.parent].own_share < notable_share;
        if (evidence.is_open_ended(node) && !is_mere_suspicion) {
            // Where its process starts in its steady state, one replication in `lift` begins in the mode.
            const ChannelCounts& first = evidence.channel_of(node.marks[0]);
            const bool starts_there = first.pending_in_equilibrium > 0 && node.marks.back().phase == 0;
            found.push_back(
                {text_of(first), HUGE_VAL, {.replications = starts_there ? 1 / evidence.modes.lift(node) : 0}});
        } else if (node.own_share > negligible_ratio && rate != HUGE_VAL && node.hits >= least_hits_of_a_way &&
                   !is_mild(evidence, node)) {
            found.push_back(
                {text_of(evidence.channel_of(worst.mark)), node.rates.score * scale,
                 sampled == Sampled::otherwise ? RunLength{.events = rate} : RunLength{.exposure = rate * scale}});
        }
    }
    return found;
}

// However small a channel's share, it stays: a path forgets some of its marks, so their score can go to another's.
Channels channels_without_effect(const ForcingEvidence& evidence) {
    Channels idle;
    for (int number = 0; evidence.has_hits() && std::cmp_less(number, evidence.counts.channels.size()); ++number) {
        if (!evidence.is_slow(evidence.channel_of({number}))) {
            idle.insert(number);
        }
    }
    for (const ModeNode& node : evidence.modes.nodes()) {
        const bool is_unknown = node.marks.size() == 1 && evidence.is_chain(node) && !node.was_tried;
        if (is_unknown || (node.hits > 0 && !is_mild(evidence, node)) || evidence.is_open_ended(node)) {
            for (const Mark& mark : node.marks) {
                idle.erase(mark.channel);
            }
        }
    }
    return idle;
}

std::string unfollowed_slow_timer(const ForcingEvidence& evidence) {
    for (int number = 0; const ChannelCounts& channel : evidence.counts.channels) {
        const ModeNode* const excursion = evidence.modes.find({{number++}});
        if (evidence.is_slow(channel) &&
            (excursion == nullptr || excursion->factor == 0 || excursion->is_endless() || channel.returns == 0)) {
            return text_of(channel);
        }
    }
    return {};
}

std::vector<std::string> unforced_channels(const ForcingEvidence& evidence) {
    std::set<std::string> texts;
    for (const ChannelCounts& channel : evidence.counts.channels) {
        if (!channel.can_be_forced && !channel.channel.is_fixed_wait()) {
            texts.insert(text_of(channel) + ": its distribution has no log_survival()");
        }
    }
    for (const Mark& mark : evidence.counts.fatal) {
        texts.insert(text_of(evidence.channel_of(mark)) + ": the model fails far out in its " +
                     (mark.band > 0 ? "upper" : "lower") + " tail");
    }
    return {texts.begin(), texts.end()};
}

} // namespace ramify::detail
