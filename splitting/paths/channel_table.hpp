#pragma once

// Gives a number to each channel that one thread meets. Those of the plan come first, in its order.

#include "splitting/paths/forcing_counts.hpp"

#include <ramify/detail/record.hpp>

#include <array>
#include <unordered_map>
#include <vector>

namespace ramify::detail {

class ChannelTable {
public:
    /// The like outcomes that a Bernoulli has last had.
    struct Streak {
        std::uint64_t instant = 0; // in which it runs
        double value = 0, surprise = 0;
    };

    struct Entry {
        const ForcedChannel* plan = nullptr; // null unless the plan has the channel
        double pace = 0;                     // for a timer, about 1 over its duration
        double draw_rate = 0;                // for a draw, the sum of the rates of its bands
        double most_emphasis = 1;
        bool is_met = false;
        ChannelCounts counts{};
        Streak streak{};
        std::unordered_map<const char*, double> emphases{}; // the plan's, by the names of the processes so far
    };

    explicit ChannelTable(const ForcingPlan& plan);

    /// `size` is the mean of the distribution, or what stands in for it.
    int number_of(const ProcessRecord& process, std::source_location place, LawView law, double size, bool is_timer) {
        const Key key{place.file_name(), place.line(), 2 * octave_of(size) + (is_timer ? 1 : 0)};
        Recent& recent = recent_[(key.line * 7 + static_cast<unsigned>(key.octave_and_kind)) % recent_.size()];
        if (recent.key != key) [[unlikely]] {
            recent = {key, look_up(process, place, law, size, is_timer)};
        }
        return recent.number;
    }

    /// That of the member to which `process` belongs, in a channel of the plan.
    double emphasis(int number, const ProcessRecord& process) {
        Entry& entry = (*this)[number];
        return entry.plan->emphases.empty() ? 1 : look_up_emphasis(entry, process.name);
    }

    Entry& operator[](int number) { return entries_[static_cast<std::size_t>(number)]; }
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

private:
    struct Key {
        const char* file = nullptr;
        std::uint_least32_t line = 0;
        int octave_and_kind = 0;

        bool operator==(const Key&) const = default;
    };

    struct Recent {
        Key key;
        int number = 0;
    };

    static int octave_of(double size) {
        return static_cast<int>(std::bit_cast<std::uint64_t>(size) >> 52U & 0x7ffU) - 1023;
    }

    int look_up(const ProcessRecord& process, std::source_location place, LawView law, double size, bool is_timer);
    static double look_up_emphasis(Entry& entry, const char* process_name);

    std::vector<Entry> entries_;
    std::map<std::tuple<std::string, int, std::string, bool, int>, int> numbers_;
    std::array<Recent, 128> recent_{};
};

} // namespace ramify::detail
