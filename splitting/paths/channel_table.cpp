#include "splitting/paths/channel_table.hpp"

#include "kernel/random/tails.hpp"
#include "kernel/simulation/engine.hpp"

#include <algorithm>
#include <numeric>

namespace ramify::detail {

namespace {

/// A part of the library names a channel by taking its place from a function with this before the words.
constexpr std::string_view naming_prefix = "channel_of_";

Channel channel_at(std::source_location place, bool is_timer, int octave) {
    Channel channel{.file = {}, .is_timer = is_timer, .octave = octave, .process = {}};
    if (const std::string function = readable_name(place.function_name()); function.starts_with(naming_prefix)) {
        channel.words = function.substr(naming_prefix.size());
        std::ranges::replace(channel.words, '_', ' ');
    } else {
        // The folders differ between the machines that build a model, and a plan must hold on all of them.
        const std::string_view path = place.file_name();
        channel.file = path.substr(path.rfind('/') + 1);
        channel.line = static_cast<int>(place.line());
    }
    return channel;
}

} // namespace

ChannelTable::ChannelTable(const ForcingPlan& plan) {
    for (const ForcedChannel& forced : plan.channels) {
        numbers_.emplace(forced.channel.key(), entries_.size());
        const double upper = std::accumulate(forced.upper.begin(), forced.upper.end(), 0.0);
        Entry& entry = entries_.emplace_back(
            Entry{.plan = &forced, .draw_rate = std::accumulate(forced.lower.begin(), forced.lower.end(), upper)});
        for (const auto& [member, emphasis] : forced.emphases) {
            entry.most_emphasis = std::max(entry.most_emphasis, emphasis);
        }
    }
}

double ChannelTable::look_up_emphasis(Entry& entry, const char* process_name) {
    const KernelHeap unwatched;
    const auto [known, is_new] = entry.emphases.try_emplace(process_name, 1);
    if (is_new) {
        const auto planned = entry.plan->emphases.find(readable_name(process_name));
        known->second = planned != entry.plan->emphases.end() ? planned->second : 1;
    }
    return known->second;
}

int ChannelTable::look_up(const ProcessRecord& process, std::source_location place, LawView law, double size,
                          bool is_timer) {
    const KernelHeap unwatched;
    Channel channel = channel_at(place, is_timer, octave_of(size));
    const auto [known, is_new] = numbers_.emplace(channel.key(), entries_.size());
    Entry& entry = is_new ? entries_.emplace_back() : (*this)[known->second];
    if (std::exchange(entry.is_met, true)) {
        return known->second;
    }
    // Powers of two add and subtract without rounding.
    entry.pace = is_timer && std::isnormal(size) ? std::ldexp(1.0, -channel.octave) : 0;
    channel.process = readable_name(process.name);
    entry.counts = {.channel = std::move(channel)};
    if (law.law != nullptr) {
        ChannelCounts& counts = entry.counts;
        counts.can_be_forced = is_timer ? law.law->log_survival != nullptr : law.can_be_forced();
        counts.slot = law.law->step(law.object);
        counts.is_listed = lists_outcomes(law);
        counts.rarest_band = counts.is_listed ? band_of(greatest_surprise(law)) : 0;
    }
    return known->second;
}

} // namespace ramify::detail
