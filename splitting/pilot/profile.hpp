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
    static constexpr double usual_share = 0.9;

    /// `round` must have run with the factors of `levels`.
    void add(const Round& round, const Levels& levels);

    /// Gives the rounds so far `ratio` times less weight.
    void discount(double ratio);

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

    [[nodiscard]] std::vector<Point> points() const;
    [[nodiscard]] double lowest() const;
    [[nodiscard]] Levels capped(Levels levels, double share) const;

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

    /// `plan` gives the window, and `plain` is a round of it without splitting.
    Exploration(Pilot& pilot, const PathPlan& plan, Factors factors, const Round& plain);

    /// Goes on until the target is covered, or the budget is gone.
    void explore();

    /// Takes in a round that ran with `levels()`, and refits them.
    Next refit(const Round& round);

    void run_round(double work);

    /// Takes the first step with the factors of a like problem.
    void start_from(const Chart& chart);
    [[nodiscard]] Chart chart() const { return {plan_.levels(), lowered_by_, round_work_}; }

    [[nodiscard]] const Profile& profile() const { return profile_; }
    /// The greatest factor, before it was lowered.
    [[nodiscard]] double reach() const { return plan_.levels().greatest_factor() * lowered_by_; }
    /// Those that the next round would use.
    [[nodiscard]] const Levels& levels() const { return plan_.levels(); }
    [[nodiscard]] const Candidate& last() const { return last_; }
    [[nodiscard]] double round_work() const { return round_work_; }

    /// What the last round that made copies took for each, in events.
    [[nodiscard]] double work_per_copy() const { return work_per_copy_; }

private:
    Pilot& pilot_;
    bool by_subset_, lowers_;
    double lowered_by_ = 1;
    bool is_over_ = false;
    Profile profile_;
    PathPlan plan_;
    Candidate last_;
    double round_work_;
    double work_per_copy_ = 0;
};

} // namespace ramify::detail
