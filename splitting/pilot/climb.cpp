#include "splitting/pilot/climb.hpp"

#include "splitting/pilot/rating.hpp"

#include <algorithm>

namespace ramify::detail {

Climb::Climb(const Round& plain) {
    profile_.add(plain, {});
    chart_ = {profile_.by_tail(), 1, plain.cost.work()};
}

Next Climb::take_in(const Round& round, double work, const Chart& ran) {
    reach_before_that_ = std::exchange(reach_before_, ran.reach());
    if (round.cost.copies != 0) {
        work_per_copy_ = round.cost.copy_work / static_cast<double>(round.cost.copies);
    }
    // Rounds from before a way was found make the high values look far too rare, and their high factors give them
    // most of the say. The sign of it is that the rule takes more work than they foretold.
    const double excess =
        round.forcing.steps > 0 ? std::clamp(excess_work(round, ran.levels.greatest_factor()), 1.0, gross_excess) : 1;
    profile_.add(round, ran.levels, excess * excess);

    // A forced outcome can lead to the event at once, while a way through the higher values is still unseen.
    const bool has_stalled = profile_.by_tail(1).greatest_factor() < 2 * reach_before_;
    has_arrived_ = profile_.covers_target() && (has_arrived_ || has_stalled || profile_.bounds_the_rest());
    const double work_for_a_step = round.cost.work() / std::max(1.0, static_cast<double>(round.cost.events));
    chart_ = fit_levels(profile_, has_arrived_ ? Profile::share_under_forcing : 1, work_for_a_step);
    chart_.round_work = work;
    round_events_ = work / work_for_a_step;
    return has_arrived_                                                         ? Next::stop
           : !round.complete || chart_.reach() < least_progress * reach_before_ ? Next::larger
                                                                                : Next::again;
}

bool Climb::creeps() const {
    return chart_.reach() <= std::max(1.0, reach_before_that_ * round_events_ / events_for_pace);
}

double Climb::slack() const {
    return std::round(std::clamp(slack_for_copy_work * work_per_copy_, 1.0, most_slack));
}

double Climb::half_life() const {
    return std::round(std::max(2.0, half_life_for_copy_work * work_per_copy_));
}

} // namespace ramify::detail
