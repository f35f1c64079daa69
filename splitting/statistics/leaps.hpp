#pragma once

// The allowance in an interval for rises of the factor that are too large and rare for a run to meet.

#include <cstdint>
#include <vector>

namespace ramify::detail {

/// The splits that raised the factor manyfold at once, by size, and what their copies scored.
///
/// A leap scores in proportion to its size. So where large leaps are only a little rarer than small ones, those that
/// are too rare for a run to meet hold a share of the measure, and the spread of the scores does not show it. The many
/// smaller leaps do.
class Leaps {
public:
    static constexpr double least_ratio = 4;

    /// The factor rose `ratio` times, to `factor`.
    void add(double ratio, double factor, double score);
    Leaps& operator+=(const Leaps& other);

    /// The score to expect from sizes too rare for this run to measure. It takes the sizes to follow Pareto's law,
    /// fitted to the largest, up to a leap from 1 to the highest factor.
    [[nodiscard]] double rare_score() const;

    void fields(auto& io) { io("octaves", octaves_)("highest_factor", highest_factor_); }

private:
    struct Octave {
        std::uint64_t count = 0;
        double score = 0;

        Octave& operator+=(const Octave& other) {
            count += other.count;
            score += other.score;
            return *this;
        }

        void fields(auto& io) { io("count", count)("score", score); }
    };

    std::vector<Octave> octaves_; // the nth has the ratios from 2^n
    double highest_factor_ = 1;
};

} // namespace ramify::detail
