#pragma once

// Pools what rounds have seen of the importance, and keeps the levels that are fitted to that.

#include "splitting/pilot/pilot.hpp"
#include "splitting/pilot/profile.hpp"

namespace ramify::detail {

class Climb {
public:
    /// `plain` is a round without splitting.
    explicit Climb(const Round& plain);

    /// Takes in a round of `work` that ran with the levels of `ran`, which may be its own.
    Next take_in(const Round& round, double work, const Chart& ran);

    [[nodiscard]] const Chart& chart() const { return chart_; }
    [[nodiscard]] double frontier() const { return profile_.frontier(); }
    [[nodiscard]] bool has_arrived() const { return has_arrived_; }

    /// True if the last two rounds have raised the factors by less than good levels would.
    [[nodiscard]] bool creeps() const;

    /// True if they do so in rounds so large that learning gets further.
    [[nodiscard]] bool is_stuck() const { return creeps() && round_events_ >= most_climb_events; }

    /// For a rule with these levels. A path that hovers at a threshold is split again and again. With slack there are
    /// fewer copies, which live longer, and that pays as far as a copy costs more than an event or two.
    [[nodiscard]] double slack() const;
    [[nodiscard]] double half_life() const;

private:
    Profile profile_;
    Chart chart_;
    bool has_arrived_ = false;
    double round_events_ = 0; // that the last round was meant to have
    double reach_before_ = 0, reach_before_that_ = 0;
    double work_per_copy_ = 0; // in the last round that made any
};

} // namespace ramify::detail
