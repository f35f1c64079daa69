#include "splitting/pilot/learning.hpp"

#include "splitting/pilot/profile.hpp"

namespace ramify::detail {
namespace {

constexpr int most_fits = 12;

// A correction is a standard deviation of the log factor. One of c raises the variance by about exp(c^2).
constexpr double negligible_correction = 0.25;
constexpr double tolerable_correction = 0.5;

} // namespace

Learning::Learning(Pilot& pilot, Learner learner, PathPlan plan, double goal)
    : pilot_(pilot), learner_(std::move(learner)), plan_(std::move(plan)), goal_(goal) {
    plan_.learned().factor = learner_.factor();
}

/// Learns toward the goal, and once that has settled moves the goal up to the round's frontier. False if the round was
/// too small.
bool Learning::approach(const Round& round) {
    const double correction = learner_.improve(round, true);
    if (round.goal_stretches < 2 * enough_hits) {
        return false;
    }
    if (correction > tolerable_correction && ++fits_at_goal_ < 4) {
        return true;
    }
    fits_at_goal_ = 0;
    if (frontier_of(round) <= goal_) {
        return false;
    }
    learner_.extend(round, goal_, frontier_of(round));
    goal_ = frontier_of(round);
    return true;
}

Candidate Learning::learn(double round_work) {
    return learn_from(std::nullopt, round_work);
}

std::optional<Candidate> Learning::learn_on_trial(double round_work) {
    Round first = pilot_.run_round(plan_, round_work, true);
    if (!first.complete || first.scores.nonzero() < enough_hits) {
        return std::nullopt;
    }
    return learn_from(std::move(first), round_work);
}

Candidate Learning::learn_from(std::optional<Round> ready, double round_work) {
    Candidate last{plan_};
    double last_correction = 0;
    const double spent_before = pilot_.spent().work() - (ready ? ready->cost.work() : 0);
    for (int fits = 0; fits < most_fits && (ready || pilot_.can_afford(round_work)); ready.reset()) {
        const Round round = ready ? std::move(*ready) : pilot_.run_round(plan_, round_work, true, goal_);
        if (!pilot_.in_time()) {
            break;
        }
        last = rate(plan_, round);
        const bool first = rounds_++ == 0;
        start_ = first ? last : start_;
        const std::uint64_t hits = round.scores.nonzero();
        if (goal_ != never && hits < enough_hits) {
            round_work *= approach(round) ? 1 : 2;
            plan_.learned().factor = learner_.factor();
            continue;
        }
        goal_ = never;
        const double correction = learner_.improve(round, false);
        first_correction_ = first ? correction : first_correction_;
        plan_.learned().factor = learner_.factor();
        if (first && learner_.may_have_overlooked()) {
            continue;
        }
        const bool has_paid = pilot_.spent().work() - spent_before > pilot_.work_to_finish(last.work_variance) / 4;
        // A fit to few hits is shrunk toward no change, so one small correction after a large one may be chance.
        const bool has_settled = std::max(correction, last_correction) < negligible_correction;
        last_correction = correction;
        if (has_paid ? hits >= enough_hits && correction < tolerable_correction
                     : hits >= 2 * enough_hits && has_settled) {
            break;
        }
        if (hits < 2 * enough_hits || ++fits % 4 == 0) {
            round_work *= 2; // the correction may be the noise of the fit itself
        }
    }
    last.plan = plan_;
    return last;
}

} // namespace ramify::detail
