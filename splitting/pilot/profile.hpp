#pragma once

// Estimates how often each value of the importance occurs, and derives levels from that.

#include "splitting/pilot/pilot_recorder.hpp"

#include <map>
#include <utility>
#include <vector>

namespace ramify::detail {

/// How often each value of the importance occurs, pooled over the rounds of an exploration.
class Profile {
public:
    /// Of the score. Where forcing gives most of it, the factors must still reach a way that gives a little.
    static constexpr double usual_share = 0.9, share_under_forcing = 0.99;

    /// The factors of `levels` say how hard `round` looked at each value. The rounds before it get `discount` times
    /// less weight.
    void add(const Round& round, const Levels& levels, double discount = 1);

    /// Factors that keep the work the same at every height: 1 / P(importance >= threshold), from 1 at the median.
    /// They stop rising where `share` of the score has been reached, and never if that is 1.
    [[nodiscard]] Levels by_tail(double share = usual_share) const;

    /// DPR's factors: one subset for each whole value, in any order, each visited about equally.
    [[nodiscard]] Levels by_subset() const;

    /// The same for subsets that begin at the given thresholds.
    [[nodiscard]] Levels by_subset(const std::vector<double>& thresholds) const;

    [[nodiscard]] bool has_hits() const { return pooled_.scores.nonzero() != 0; }

    /// True once the target has been hit often enough, and most of its score comes from charted values.
    [[nodiscard]] bool covers_target() const;

    /// True if the values beyond the frontier cannot add much to the score, or the frontier itself scores.
    [[nodiscard]] bool bounds_the_rest() const;

    /// The steps that `levels` take for each of a plain run.
    [[nodiscard]] double amplification(const Levels& levels) const;

    /// The highest value that enough stretches have reached to tell its frequency.
    [[nodiscard]] double frontier() const;

private:
    struct Point {
        double importance, frequency, visits, score, hits;
    };

    void find_points();
    [[nodiscard]] double lowest() const;
    [[nodiscard]] Levels capped(Levels levels, double share) const;

    Round pooled_;
    std::vector<Point> points_;                     // by the importance
    std::vector<std::pair<double, Levels>> rounds_; // the instants of the main paths, and the factors
};

/// Divides the factors by `ratio`, down to 1.
Levels lowered(Levels levels, double ratio);

/// Without the thresholds at which the factor stays the same, and without hysteresis.
Levels pruned(const Levels& levels);

/// The highest importance that enough of the round's stretches reached.
double frontier_of(const Round& round);

/// Levels, and what it took to find them.
struct Chart {
    Levels levels;
    double lowered_by = 1, round_work = 0;

    /// The greatest factor, before it was lowered.
    [[nodiscard]] double reach() const { return levels.greatest_factor() * lowered_by; }

    void fields(auto& io) { io("levels", levels)("lowered_by", lowered_by)("round_work", round_work); }
};

/// The levels by the tail up to `share` of the score, lowered until their copies take no more than their fair work.
/// `work_for_a_step` includes that of copying.
Chart fit_levels(const Profile& profile, double share, double work_for_a_step);

/// Leaves each level only where the factor is more than `slack` times lower. The factors must rise.
Levels with_slack(Levels levels, double slack);

} // namespace ramify::detail
