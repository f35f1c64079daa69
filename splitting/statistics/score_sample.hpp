#pragma once

// Remembers enough of a run's replications to draw hits from it later, each in proportion to its weight.

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// Each replication has a Poisson process of draws, whose rate is its score. In the order of their times, the draws of
/// all are then independent and in proportion to the scores. The processes depend on the seeds alone, so it is enough
/// to keep the replications whose first draws come first, and samples add up in any order.
class ScoreSample {
public:
    static constexpr std::size_t most_draws = 500;

    /// The hit at which the replication with this seed has scored this much.
    struct Draw {
        std::uint64_t seed;
        double score;
    };

    void add(std::uint64_t seed, double score);
    ScoreSample& operator+=(const ScoreSample& other);

    /// `most_draws` of them, or none if nothing has scored.
    [[nodiscard]] std::vector<Draw> draws() const;

    void fields(auto& io) { io("entries", entries_); }

private:
    struct Entry {
        double first_time = 0;
        std::uint64_t seed = 0;
        double score = 0;

        auto operator<=>(const Entry&) const = default;
        void fields(auto& io) { io("first_time", first_time)("seed", seed)("score", score); }
    };

    void prune();

    std::vector<Entry> entries_;
};

} // namespace ramify::detail
