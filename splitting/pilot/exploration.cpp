#include "splitting/pilot/exploration.hpp"

#include <algorithm>

namespace ramify::detail {

Exploration::Exploration(Pilot& pilot, PathPlan plain, Factors factors, const Chart& like)
    : pilot_(pilot), plan_(std::move(plain)), by_subset_(factors == Factors::by_subset) {
    pilot.begin_phase("plain");
    const Round first = pilot.run_round(plan_, first_round_work);
    pilot.decide("place the first levels");
    chart_.round_work = first.cost.work();
    refit(first);

    pilot.begin_phase("levels");
    if (const double work = std::max(chart_.round_work, like.round_work / 2);
        !like.levels.thresholds.empty() && !profile_.covers_target() && pilot.can_afford(work)) {
        // Factors that are far too high here make a replication run away.
        const Round round = run_round(like.levels, work);
        pilot.decide(round.complete ? "keep the levels of a like problem" : "drop the levels of a like problem");
        if (round.complete) {
            chart_ = {like.levels, by_subset_ ? like.lowered_by : 1, work};
            refit(round);
        }
    }
    if (!profile_.covers_target()) {
        pilot.adapt(chart_.round_work, [&](double work) {
            const double before = chart_.reach();
            refit(run_round(chart_.levels, work));
            return profile_.covers_target()                   ? Next::stop
                   : chart_.reach() < least_progress * before ? Next::larger
                                                              : Next::again;
        });
    }
    if (!profile_.covers_target()) {
        return;
    }
    pilot.decide("the levels reach the event");
    // One more round sharpens the factors, as far as the run to come is long enough to gain from it.
    const double worthwhile =
        std::min(notable_share * pilot.work_to_finish(rating_.work_variance), least_samples * pilot.spent().work());
    if (const double work = std::max(chart_.round_work, worthwhile); pilot.can_afford(work)) {
        refit(run_round(chart_.levels, work));
    }
}

Round Exploration::run_round(const Levels& levels, double work) {
    plan_.rule = ByLevels{levels};
    return pilot_.run_round(plan_, work);
}

void Exploration::refit(const Round& round) {
    if (plan_.splits() && !pilot_.in_time()) {
        return;
    }
    rating_ = rate(plan_, round);
    profile_.add(round, chart_.levels);
    if (by_subset_) {
        chart_.lowered_by = std::max(1.0, chart_.lowered_by * excess_work(round, chart_.levels.greatest_factor()));
    }
    chart_.levels = pruned(lowered(by_subset_ ? profile_.by_subset() : profile_.by_tail(), chart_.lowered_by));
}

} // namespace ramify::detail
