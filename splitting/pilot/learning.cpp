#include "splitting/pilot/learning.hpp"

#include <algorithm>
#include <set>

namespace ramify::detail {
namespace {

/// Where a path scores once in thousands of steps, the samples miss those that do, and there is nothing to fit.
bool can_be_fitted(const Round& round) {
    std::set<std::size_t> stretches;
    for (const Sample& sample : round.samples) {
        if (sample.score > 0) {
            stretches.insert(sample.stretch);
        }
    }
    return static_cast<double>(stretches.size()) >= least_samples;
}

} // namespace

std::vector<bool> unusable_observables(const ModelProbe& probe, const AdaptationOptions& options) {
    std::vector<bool> flags = options.drifting;
    for (std::size_t index = 0; index < flags.size(); ++index) {
        flags[index] = flags[index] || probe.observables()[index].learn == Learn::no;
    }
    return flags;
}

Learning::Learning(Pilot& pilot, const AdaptationOptions& options, const Climb& climb)
    : pilot_(pilot), options_(options), slack_(options.slack.value_or(climb.slack())),
      half_life_(options.half_life.value_or(climb.half_life())),
      learner_(pilot.probe(), unusable_observables(pilot.probe(), options), climb.chart().levels) {}

PathPlan Learning::paths() const {
    LearnedFactor factor = learner_.factor();
    factor.ceiling = options_.ceiling.value_or(factor.ceiling);
    return {.window = options_.window, .rule = ByLearnedFactor{std::move(factor), slack_, half_life_}};
}

/// The first tries the factor of a like problem, and is run again from the levels if that does not suit this one.
Round Learning::run_round(double work, double goal, Audit* audit) {
    pilot_.begin_phase("learning");
    const auto run = [&] {
        PathPlan plan = paths();
        plan.forcing = audit != nullptr ? std::optional{audit->plan()} : std::nullopt;
        Round round = pilot_.run_round(plan, work, true, goal);
        rating_ = rate(plan, round);
        if (audit != nullptr && pilot_.in_time()) {
            audit->take_in(round, work, plan.greatest_factor(), false);
        }
        return round;
    };
    if (std::exchange(has_run_, true)) {
        return run();
    }
    if (const Learner own = learner_; options_.learner && learner_.start_from(*options_.learner)) {
        if (Round round = run(); round.complete && round.hits() >= enough_hits) {
            pilot_.decide("keep the factor of a like problem");
            return round;
        }
        pilot_.decide("drop the factor of a like problem");
        learner_ = own;
    }
    Round round = run();
    first_rating_ = goal == never ? std::optional{rating_} : std::nullopt;
    return round;
}

bool Learning::approach(double frontier, Audit* audit) {
    double goal = frontier;
    double last_correction = HUGE_VAL;
    bool has_arrived = false;
    const auto refit = [&](double work) {
        const Round round = run_round(work, goal, audit);
        has_arrived = round.hits() >= enough_hits;
        if (has_arrived || !pilot_.in_time()) {
            pilot_.decide(has_arrived ? "the factor reaches the event" : "the time is up");
            return Next::stop;
        }
        const double correction = learner_.improve_toward_goal(round);
        if (static_cast<double>(round.goal_stretches) < 2 * enough_hits) {
            return Next::larger;
        }
        if (correction > usual_correction && correction < std::exchange(last_correction, correction)) {
            return Next::again;
        }
        last_correction = HUGE_VAL;
        if (frontier_of(round) <= goal) {
            return Next::larger;
        }
        learner_.extend(round, goal, frontier_of(round));
        goal = frontier_of(round);
        pilot_.decide("move the goal up");
        return Next::again;
    };
    double work = std::max(least_learning_work, options_.least_work);
    pilot_.adapt(work, refit, share_before_audit);
    return has_arrived;
}

/// After a run that failed its checks, the next is longer than the pilot's rounds can tell.
double Learning::work_of_run(double work_variance) const {
    return std::max(pilot_.work_to_finish(work_variance), gross_excess * options_.least_work);
}

/// A correction of c divides the variance by about exp(c^2), once a round of `work` has confirmed it. That pays if it
/// saves the run more than the round costs. A rating from few hits may hide any saving.
bool Learning::pays(double correction, double work, const Audit* audit) const {
    const double saving = -std::expm1(-correction * correction) * work_of_run(rating_.work_variance);
    // About half of the work of a round is steps.
    const double cost = learning_price * work * (audit != nullptr ? forced_step_price / 2 : 1);
    return rating_.effective_hits < least_samples || saving > cost;
}

void Learning::improve(const Rating& rating, double work, Audit* audit) {
    rating_ = rating;
    work = std::max({work, least_learning_work, options_.least_work});
    const bool is_asked = options_.must_learn || options_.least_work != 0 || options_.learner;
    if (!is_asked && !pays(usual_correction, work, audit)) {
        return pilot_.decide("learning would cost more than it saves");
    }
    const double work_before = pilot_.spent().work();
    double last_correction = HUGE_VAL;
    double least_variance = HUGE_VAL;
    pilot_.adapt(work, [&](double round_work) {
        const Round round = run_round(round_work, never, audit);
        if (!pilot_.in_time()) {
            return Next::stop;
        }
        const double hits = rating_.effective_hits;
        least_variance = hits >= least_samples ? std::min(least_variance, rating_.work_variance) : least_variance;
        const double correction = can_be_fitted(round) ? learner_.improve(round) : 0;
        // A correction that does not fall is the noise of the fit; or with very many hits, one that no term can make.
        const bool has_fallen = correction <= learning_step * std::exchange(last_correction, correction);
        const bool has_settled = (hits >= 2 * enough_hits && 2 * correction < usual_correction) ||
                                 (hits >= enough_hits * enough_hits && !has_fallen);
        // While the factor is still far off, so is the rating, and the run may be much longer than that says.
        const double share = correction > usual_correction ? 1 : learning_share;
        const bool has_had_its_share = pilot_.spent().work() - work_before > share * work_of_run(least_variance);
        const bool doubles = !has_fallen || hits < enough_hits;
        if (has_settled || has_had_its_share ||
            !pays(correction, std::max(doubles ? 2 * round_work : round_work, round.cost.work()), audit)) {
            pilot_.decide("more learning would cost more than it saves");
            return Next::stop;
        }
        return doubles ? Next::larger : Next::again;
    });
    learner_.retract();
}

// Their variance beside the factor's is known in two ways, both rough: from a round of each, and from how much better
// the factor predicted the scores. A poor function hides its variance from the first. The levels take one reading less.
std::optional<Rating> Learning::rating_of_levels() const {
    if (!has_run_) {
        return rating_;
    }
    if (!first_rating_) {
        return std::nullopt;
    }
    Rating levels = *first_rating_;
    const double by_gain = rating_.work_variance * std::exp(2 * learner_.gain()) / (1 + reading_price);
    levels.work_variance = levels.effective_hits >= least_samples && rating_.is_known()
                               ? std::sqrt(levels.work_variance * by_gain)
                               : by_gain;
    return levels;
}

} // namespace ramify::detail
