#pragma once

// Gives a number to each site that one thread meets. Those of the plan come first, in its order.

#include "splitting/paths/forcing_counts.hpp"

#include <ramify/detail/record.hpp>

#include <array>
#include <vector>

namespace ramify::detail {

class SiteTable {
public:
    struct Entry {
        const ForcedSite* plan = nullptr; // null unless the plan has the site
        double pace = 0;                  // for a timer, about 1 over its duration
        double draw_rate = 0;             // for a draw, the sum of the rates of its bands
        bool is_met = false;
        SiteCounts counts{};
    };

    explicit SiteTable(const ForcingPlan& plan);

    /// `size` is the mean of the distribution, or what stands in for it.
    int number_of(const ProcessRecord& process, std::source_location place, LawView law, double size, bool is_timer) {
        const Key key{place.file_name(), place.line(), 2 * octave_of(size) + (is_timer ? 1 : 0)};
        Recent& recent = recent_[(key.line * 7 + static_cast<unsigned>(key.octave_and_kind)) % recent_.size()];
        if (recent.key != key) [[unlikely]] {
            recent = {key, look_up(process, key, law, size, is_timer)};
        }
        return recent.number;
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

    int look_up(const ProcessRecord& process, Key key, LawView law, double size, bool is_timer);

    std::vector<Entry> entries_;
    std::map<std::tuple<std::string, int, bool, int>, int> numbers_;
    std::array<Recent, 128> recent_{};
};

} // namespace ramify::detail
