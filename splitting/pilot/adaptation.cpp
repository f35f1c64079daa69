#include "splitting/pilot/adaptation.hpp"

#include <algorithm>
#include <set>

namespace ramify::detail {
namespace {

/// A regression needs about this much to say more than the frequencies of the importance do.
constexpr double least_learning_work = 3e5;

/// Levels that need rounds of this many times the events of the first are of a poor function, and learning on the way
/// gets further.
constexpr double most_growth_of_exploration = 32;

/// Unless two rounds still raise their reach by this much.
constexpr double pace_of_good_levels = 100;

/// Levels have stalled if two rounds raise their reach by less than this.
constexpr double least_pace = 2;

/// A replication that overruns a round has met a leap, and a goal that stays has met a wall. One may be chance.
constexpr int most_setbacks = 1;

/// Of the pilot's budget. The rest is kept for the search for rare outcomes.
constexpr double share_before_search = 0.8;

/// A rule that takes this many times its fair work under forcing has met a way that makes its high values common.
constexpr double gross_excess = 16;

/// The search's few hits understate its variance, and a step takes longer under forcing.
constexpr double least_gain_of_forcing = 4;

constexpr double negligible_correction = tolerable_correction / 2;

/// A correction that is still large after this many fits is the noise of the fit, so the round doubles.
constexpr int fits_of_a_size = 4;
constexpr int most_fits = 3 * fits_of_a_size;

/// Learning stops when its work is this share of the run that it is for. With the samples and the fit, an event of it
/// takes about three times as long.
constexpr double share_worth_learning = 0.1;

std::size_t scoring_stretches(const Round& round) {
    std::set<std::size_t> stretches;
    for (const Sample& sample : round.samples) {
        if (sample.score > 0) {
            stretches.insert(sample.stretch);
        }
    }
    return stretches.size();
}

/// Under the rule of `plan`, which stays as it is. It ends early after a round that `suits` turns down.
void search(ForcingFit& forcing, Pilot& pilot, PathPlan plan, double most_work, auto suits) {
    double round_work = first_round_work;
    pilot.adapt(round_work, [&](double work) {
        if (work > most_work) {
            return Next::stop;
        }
        plan.forcing = forcing.plan();
        const Round round = pilot.run_round(plan, work);
        if (!pilot.in_time()) {
            return Next::stop;
        }
        const Next next = forcing.refit(round, work, plan.greatest_factor());
        const bool is_too_small = !round.complete || work < forcing.least_round_work();
        return !suits(round) ? Next::stop : next == Next::again && is_too_small ? Next::larger : next;
    });
}

} // namespace

Adaptation::Adaptation(Pilot& pilot, AdaptationOptions options, const Round& plain)
    : pilot_(pilot), options_(std::move(options)),
      exploration_(pilot, {.window = options_.window}, Exploration::Factors::lowered_by_tail, plain),
      forcing_(pilot, options_.slow_from), search_(options_.searches ? Next::again : Next::stop),
      is_searching_(options_.searches), work_(exploration_.round_work()) {
    exploration_.start_from(options_.chart);
    work_ = exploration_.round_work();
    plan_ = {.window = options_.window, .rule = ByLevels{exploration_.levels()}};
    if (options_.searches) {
        plan_.forcing = ForcingPlan{};
    }
}

Next Adaptation::run_round(double work) {
    if (!options_.searches && (has_given_up() || !pilot_.can_afford(work, share_before_search))) {
        return Next::stop;
    }
    const Round round = pilot_.run_round(plan_, work, learner_.has_value(), learner_ ? goal_ : never);
    if (!pilot_.in_time()) {
        return Next::stop;
    }
    if (plan_.forcing) {
        search_ = forcing_.refit(round, work, learner_ ? plan_.learned().factor.ceiling : exploration_.reach());
        if (forcing_.resume_if_in_doubt()) {
            is_searching_ = true;
            search_ = Next::again;
        }
        plan_.forcing = forcing_.plan();
    }
    const Next next = learner_ ? learn(round) : explore(round);
    // A round that one replication can overrun is too small for the factors, whatever else it has shown.
    const bool is_too_small = !round.complete || (plan_.forcing && work_ < forcing_.least_round_work());
    return next == Next::again && is_too_small ? Next::larger : next;
}

void Adaptation::run_while(const std::function<bool()>& goes_on) {
    pilot_.adapt(work_, [&](double work) {
        if (has_ended_ || !goes_on()) {
            return Next::stop;
        }
        const Next next = run_round(work);
        has_ended_ = next == Next::stop;
        return next;
    });
}

double Adaptation::run_levels(double most_work) {
    const double before = pilot_.spent().work();
    run_while([&] { return !learner_ && pilot_.spent().work() - before < most_work; });
    return pilot_.spent().work() - before;
}

void Adaptation::run() {
    work_before_learning_ = pilot_.spent().work();
    run_while([] { return true; });
    if (!options_.searches && has_given_up()) {
        return;
    }
    // The budget may have ended at any stage.
    if (!learner_) {
        goal_ = exploration_.profile().covers_target() ? never : goal_;
        begin_learning();
        declared_ = exploration_.last();
        declared_.plan = plan_;
    }
    Learner& learner = *learner_; // NOLINT(bugprone-unchecked-optional-access): learning has begun
    learner.retract();
    plan_.learned().factor = factor_of(learner);
    end_search(learned_.work_variance);
    declared_.plan.forcing = plan_.forcing;
    learned_.plan = plan_;
}

bool Adaptation::has_given_up() const {
    return setbacks_ > most_setbacks && !reached_target();
}

bool Adaptation::stands_after_search() {
    if (has_given_up()) {
        return false;
    }
    const double spent = pilot_.spent().work();
    const double work_variance = learned_.is_rated() ? learned_.work_variance : declared_.work_variance;
    double forced_work_variance = HUGE_VAL;
    Round all;
    bool was_cut = false;
    search(forcing_, pilot_, plan_, HUGE_VAL, [&](const Round& forced) {
        if (forced.scores.effective_size() >= enough_hits / 4.0) {
            forced_work_variance = rate(plan_, forced).work_variance;
        }
        was_cut = !forced.complete;
        all.cost += forced.cost;
        all.forcing.steps += forced.forcing.steps;
        all.forcing.steps_by_rule += forced.forcing.steps_by_rule;
        return rule_suits_ = excess_work(all, plan_.greatest_factor()) < gross_excess;
    });
    forcing_.stop_searching();
    // Replications that run away have met a way, and a search that ends on them has not measured it.
    rule_suits_ = rule_suits_ && !was_cut;
    if (!rule_suits_) {
        return false;
    }
    const bool forcing_pays = options_.forces != false && forced_work_variance * least_gain_of_forcing < work_variance;
    if (!forcing_pays && !is_forcing_needed(work_variance)) {
        return true;
    }
    if (pilot_.can_afford(spent / 2)) {
        return false;
    }
    // With no budget to begin again, the rule stays as it is.
    if (options_.forces != false && forced_work_variance != HUGE_VAL) {
        goal_ = never;
        declared_.work_variance = HUGE_VAL;
        learned_.work_variance = forced_work_variance;
        learned_.plan.forcing = forcing_.plan();
    }
    return true;
}

Next Adaptation::explore(const Round& round) {
    const double earlier_reach = std::exchange(last_reach_, exploration_.reach());
    const Next next = std::min(search_, exploration_.refit(round));
    plan_.levels() = exploration_.levels();
    if (next != Next::stop) {
        const bool has_stalled =
            !exploration_.profile().has_hits() && exploration_.reach() <= std::max(1.0, least_pace * earlier_reach);
        setbacks_ += has_stalled ? most_setbacks + 1 : static_cast<int>(!round.complete);
    }
    const bool has_importance = pilot_.pool().first_worker().probe().has_importance();
    const bool is_stuck = next == Next::larger && search_ == Next::stop &&
                          exploration_.reach() < pace_of_good_levels * earlier_reach &&
                          static_cast<double>(round.cost.events) / round.cost.work() * work_ >=
                              most_growth_of_exploration * first_round_work / 2;
    if (next != Next::stop && !(is_stuck && (has_importance || round.scores.nonzero() == 0))) {
        return next;
    }
    goal_ = next == Next::stop ? never : exploration_.profile().frontier();
    if (next == Next::stop) {
        end_search(rate(plan_, round).work_variance);
        // Such a search vouches only for the levels, so those must be rated, and an earlier factor would skip that.
        if (options_.searches && !plan_.forcing) {
            options_.learner.reset();
        }
    }
    begin_learning();
    work_ = std::max({next == Next::stop ? work_ : work_ / 8, least_learning_work, options_.least_work});
    return has_importance || next == Next::stop ? Next::again : Next::stop;
}

void Adaptation::begin_learning() {
    pilot_.pool().supervisor().begin_phase("learning");
    learner_.emplace(pilot_.pool().first_worker().probe(), options_.unusable, exploration_.levels());
    if (options_.learner && options_.learner->is_like(*learner_) && pilot_.can_afford(work_)) {
        std::swap(learner_, options_.learner);
        is_on_trial_ = true;
        is_declared_ = false;
    }
    // A path that hovers at a threshold is split again and again. With slack there are fewer copies, which live longer.
    // That pays where a copy costs more than an event or two.
    const double copy_work = exploration_.work_per_copy();
    plan_.rule = ByLearnedFactor{.factor = factor_of(*learner_),
                                 .slack = options_.slack.value_or(std::round(std::clamp(0.6 * copy_work, 1.0, 8.0))),
                                 .half_life = options_.half_life.value_or(std::round(std::max(2.0, 1.5 * copy_work)))};
    work_before_learning_ = pilot_.spent().work();
}

LearnedFactor Adaptation::factor_of(const Learner& learner) const {
    LearnedFactor factor = learner.factor();
    factor.ceiling = options_.ceiling.value_or(factor.ceiling);
    return factor;
}

/// Decides whether the run forces.
void Adaptation::end_search(double work_variance) {
    if (std::exchange(is_searching_, false)) {
        forcing_.stop_searching();
        plan_.forcing = is_forcing_needed(work_variance) ? std::optional{forcing_.plan()} : std::nullopt;
    }
}

bool Adaptation::is_forcing_needed(double work_variance) const {
    return options_.forces ? *options_.forces : forcing_.is_needed(work_variance);
}

Next Adaptation::learn(const Round& round) {
    Learner& learner = *learner_; // NOLINT(bugprone-unchecked-optional-access): learning has begun
    const std::uint64_t hits = round.scores.nonzero();
    if (std::exchange(is_on_trial_, false) && (!round.complete || hits < enough_hits)) {
        options_.learner.reset();
        is_declared_ = true;
        begin_learning();
        return Next::again;
    }
    const bool was_declared = std::exchange(is_declared_, false);
    Candidate& rated = was_declared ? declared_ : learned_;
    rated = rate(plan_, round);
    if (goal_ != never && hits < enough_hits) {
        const Next next = approach(round);
        plan_.learned().factor = factor_of(learner);
        return next;
    }
    fits_ = std::exchange(goal_, never) != never ? 1 : fits_ + 1;
    const bool has_paid = pilot_.spent().work() - work_before_learning_ >
                          share_worth_learning * pilot_.work_to_finish(rated.work_variance);
    // Where a path scores once in thousands of steps, the samples miss those that do, and there is nothing to fit.
    const bool can_fit = scoring_stretches(round) >= enough_hits / 2;
    const double correction = can_fit ? learner.improve(round) : 0;
    first_correction_ = was_declared ? correction : first_correction_;
    plan_.learned().factor = factor_of(learner);
    if (search_ != Next::stop && is_searching_) {
        return search_;
    }
    end_search(rated.work_variance);

    // A fit to few hits is shrunk toward no change, so one small correction may be chance.
    const bool has_settled = std::max(correction, std::exchange(last_correction_, correction)) < negligible_correction;
    const bool is_done =
        has_paid || !can_fit ? correction < tolerable_correction : hits >= 2 * enough_hits && has_settled;
    if (hits >= enough_hits && (is_done || fits_ >= most_fits)) {
        return Next::stop;
    }
    return hits < 2 * enough_hits || fits_ % fits_of_a_size == 0 ? Next::larger : Next::again;
}

/// Learns toward the goal, and once that has settled moves the goal up to the round's frontier.
Next Adaptation::approach(const Round& round) {
    Learner& learner = *learner_; // NOLINT(bugprone-unchecked-optional-access): learning has begun
    const double correction = learner.improve_toward_goal(round);
    if (round.goal_stretches < 2 * enough_hits) {
        return Next::larger;
    }
    if (correction > tolerable_correction && ++fits_ < fits_of_a_size) {
        return Next::again;
    }
    fits_ = 0;
    if (frontier_of(round) <= goal_) {
        ++setbacks_;
        return Next::larger;
    }
    learner.extend(round, goal_, frontier_of(round));
    goal_ = frontier_of(round);
    return Next::again;
}

Adaptation adapted(Pilot& pilot, AdaptationOptions options, const Round& plain) {
    if (options.forces != true) {
        options.searches = false;
        Adaptation unforced{pilot, options, plain};
        const double work = unforced.run_levels(HUGE_VAL);
        // Levels can be stuck on a poor function or on a rare step. Learning on the way is dear, so forcing is tried
        // first, with as much work as they had.
        if (unforced.learner() && !unforced.reached_target() && options.forces != false) {
            AdaptationOptions searching = options;
            searching.searches = true;
            Adaptation forced{pilot, searching, plain};
            forced.run_levels(work);
            if (forced.reached_target() && forced.is_forcing()) {
                forced.run();
                return forced;
            }
        }
        unforced.run();
        if (unforced.stands_after_search()) {
            return unforced;
        }
        if (unforced.rule_suits() && unforced.reached_target()) {
            options.chart = unforced.exploration().chart();
            options.learner = unforced.learner();
        }
    }
    options.searches = true;
    Adaptation adaptation{pilot, std::move(options), plain};
    adaptation.run();
    return adaptation;
}

ForcingFit search_ways(Pilot& pilot, PathPlan plan, Time slow_from, double most_work) {
    ForcingFit forcing{pilot, slow_from};
    search(forcing, pilot, std::move(plan), most_work, [](const Round& /*round*/) { return true; });
    forcing.stop_searching();
    return forcing;
}

} // namespace ramify::detail
