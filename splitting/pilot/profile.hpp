#pragma once

// Estimates how often each value of the importance occurs, and derives levels from that.

#include "splitting/pilot/pilot.hpp"

#include <map>
#include <utility>
#include <vector>

namespace ramify::detail {

/// How often each value of the importance occurs, pooled over the rounds of an exploration.
class Profile {
public:
    /// `round` must have run with the factors of `levels`.
    void add(const Round& round, const Levels& levels);

    /// Factors that keep the work the same at every height: 1 / P(importance >= threshold), from 1 at the median.
    [[nodiscard]] Levels by_tail() const;

    /// DPR's factors: one subset for each whole value, in any order, each visited about equally.
    [[nodiscard]] Levels by_subset() const;

    /// The same for subsets that begin at the given thresholds.
    [[nodiscard]] Levels by_subset(const std::vector<double>& thresholds) const;

    /// True once the target has been hit often enough, and most of its score comes from charted values.
    [[nodiscard]] bool covers_target() const;

    [[nodiscard]] double hits_up_to(double importance) const;
    [[nodiscard]] bool has_hit() const { return pooled_.scores.nonzero() != 0; }

    /// The factor that `by_tail` would give at the frontier, if it did not stop where the score is.
    [[nodiscard]] double depth() const { return uncapped_by_tail().factors.back(); }

    /// The highest value that enough stretches have reached to tell its frequency.
    [[nodiscard]] double frontier() const;

private:
    struct Point {
        double importance, frequency, visits, score;
    };

    [[nodiscard]] std::vector<Point> points() const;
    [[nodiscard]] double lowest() const;
    [[nodiscard]] Levels uncapped_by_tail() const;
    [[nodiscard]] Levels capped(Levels levels) const;

    Round pooled_;
    std::vector<std::pair<double, Levels>> rounds_; // the instants of the main paths, and the factors
};

/// Divides the factors by `ratio`, down to 1.
Levels lowered(Levels levels, double ratio);

/// Without the thresholds at which the factor stays the same, and without hysteresis.
Levels pruned(const Levels& levels);

/// The highest importance that enough of the round's stretches reached.
double frontier_of(const Round& round);

/// Iterative subset exploration, as Akyamaç and Townsend describe it: each round splits by the frequencies found so
/// far, and so sees further.
class Exploration {
public:
    /// `by_subset` and `lowered_by_tail` are less the excess work.
    enum class Factors : std::uint8_t { by_subset, by_tail, lowered_by_tail };

    /// Where an exploration ended.
    struct Chart {
        Levels levels;
        double lowered_by = 1, round_work = 0;

        void fields(auto& io) { io("levels", levels)("lowered_by", lowered_by)("round_work", round_work); }
    };

    /// `plan` gives the window and the indicator, and `plain` is a round of it without splitting.
    Exploration(Pilot& pilot, const PathPlan& plan, Factors factors, const Round& plain);

    /// Goes on until the target is covered, a factor has passed `deepest`, or the next round would take more than
    /// `most_round_work` or the budget.
    void explore(double most_round_work = HUGE_VAL, double deepest = largest_factor);

    void run_round(double work);

    /// Takes the first step with the factors of a like problem.
    void start_from(const Chart& chart);
    [[nodiscard]] Chart chart() const { return {plan_.levels(), lowered_by_, round_work_}; }

    [[nodiscard]] const Profile& profile() const { return profile_; }
    /// Those that the next round would use.
    [[nodiscard]] const Levels& levels() const { return plan_.levels(); }
    [[nodiscard]] const Candidate& last() const { return last_; }
    [[nodiscard]] double round_work() const { return round_work_; }

    /// What the last round that made copies took for each, in events.
    [[nodiscard]] double work_per_copy() const { return work_per_copy_; }

private:
    [[nodiscard]] double reach() const;
    void take(const Round& round);

    Pilot& pilot_;
    bool by_subset_, lowers_;
    double lowered_by_ = 1;
    Profile profile_;
    PathPlan plan_;
    Candidate last_;
    double round_work_;
    double work_per_copy_ = 0;
};

} // namespace ramify::detail
