#pragma once

// Finds the threshold at which to aim a run for a percentile, from rough runs that reach ever further along the tail.

#include "runner/scenario/scenario.hpp"

#include <string>
#include <vector>

namespace ramify::detail {

class PercentileSearch {
public:
    explicit PercentileSearch(const Scenario& scenario);

    /// The stage to run next. It is the last unless it is rough.
    [[nodiscard]] Refinement next() const;

    /// How many events a rough stage may take.
    [[nodiscard]] double most_events() const { return most_events_; }

    /// Learns from a stage, which took `events`.
    void take_in(const Scenario& stage, const Summary& summary, double events);

    /// True if the percentile lies under the start of the tail, where no stage can see it.
    [[nodiscard]] bool is_under_tail() const;

    /// How far the search has come, for the warning of a run that has to give up.
    [[nodiscard]] std::string failure_text() const;

    void fields(auto& io) {
        io("curve", curve_)("highest", highest_)("next_edge", next_edge_)("plain_looks", plain_looks_);
        io("most_events", most_events_)("stride", stride_);
    }

private:
    struct Point {
        double above = 0, chance = 0;

        void fields(auto& io) { io("above", above)("chance", chance); }
    };

    [[nodiscard]] double value_at(double chance) const;
    [[nodiscard]] bool needs_closer_look() const;
    [[nodiscard]] Refinement further_stage() const;
    [[nodiscard]] Refinement last_stage() const;

    const Scenario& scenario_;
    double tail_probability_;
    std::vector<Point> curve_; // what is known of the tail, to within a factor of about 2
    double highest_ = 0;       // no value above this has been seen
    double next_edge_ = 0;     // the first point of the last stage's grid beyond the curve
    int plain_looks_ = 0;
    double most_events_ = 3e7;
    double stride_ = 1; // the share of the next step that is taken; it is less after one that got nowhere
};

} // namespace ramify::detail
