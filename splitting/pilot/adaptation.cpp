#include "splitting/pilot/adaptation.hpp"

#include "splitting/importance/proposal.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// The lag of a learned factor fades with time. Hysteresis stays, so the levels get less of the slack.
constexpr double slack_of_levels = 0.75;

/// From fewer hits, a variance looks no higher than the work of its round.
bool is_sound(const Rating& rating) {
    return rating.effective_hits >= least_samples / 2;
}

class Adaptation {
public:
    Adaptation(Pilot& pilot, const AdaptationOptions& options)
        : pilot_(pilot), options_(options), plain_(run_plainly(first_round_work)), unforced_climb_(plain_),
          forced_climb_(plain_), audit_(pilot, options.slow_from) {}

    Adapted run() {
        if (!options_.must_learn && plain_paths_will_do()) {
            return adapted(plain_paths(), rate({}, plain_), Sampled::by_rule, "the event is not rare");
        }
        propose_importance_if_none();
        climb();
        audit(Wait::while_nothing_needs_forcing);
        if (!has_arrived() && has_importance()) {
            approach();
        }
        if (audit_waits_ || !needs_forcing()) {
            learn(unforced_rating_, nullptr);
            // The audit vouches only for the rule that it ran under.
            if (audit_waits_ || learning_) {
                audit(Wait::never);
            }
        }
        return needs_forcing() ? with_forcing() : without_forcing();
    }

private:
    enum class Wait : std::uint8_t { never, while_nothing_needs_forcing };

    [[nodiscard]] bool has_importance() const { return pilot_.probe().has_importance(); }

    [[nodiscard]] bool has_arrived() const {
        return unforced_climb_.has_arrived() || forced_climb_.has_arrived() || has_approached_;
    }

    [[nodiscard]] PathPlan plain_paths() const { return {.window = options_.window}; }

    [[nodiscard]] PathPlan paths_by(Levels levels) const {
        return {.window = options_.window, .rule = ByLevels{std::move(levels)}};
    }

    /// It is not needed if a run without it meets every way at less cost, or in a run that the checks would prolong.
    [[nodiscard]] bool needs_forcing() const {
        const double unforced = notable_lift * unforced_rating_.work_variance;
        const double work_variance = is_sound(forced_rating_) || !unforced_rating_.is_known()
                                         ? std::min(forced_rating_.work_variance, unforced)
                                         : unforced;
        return options_.forces ? *options_.forces : audit_.needs_forcing(work_variance);
    }

    Round run_plainly(double work, bool with_samples = false) {
        pilot_.begin_phase("plain");
        return pilot_.run_round(plain_paths(), work, with_samples);
    }

    bool plain_paths_will_do() {
        const double work_variance = rate({}, plain_).work_variance;
        const bool nearly_always_hits =
            plain_.hits() > (1 - scoring_share) * static_cast<double>(plain_.scores.count());
        if (plain_.hits() < enough_hits ||
            (!nearly_always_hits && pilot_.work_to_finish(work_variance) >= typical_pilot_work)) {
            return false;
        }
        pilot_.decide("the event is common, so look for rare ways to it");
        audit_ = audit_under(pilot_, plain_paths(), options_.slow_from);
        return !audit_.needs_forcing(work_variance);
    }

    void propose_importance_if_none() {
        const std::vector<NamedReading>& observables = pilot_.probe().observables();
        if (has_importance() || observables.empty()) {
            return;
        }
        pilot_.decide("there is no importance function");
        const std::vector<bool> unusable = unusable_observables(pilot_.probe(), options_);
        std::vector<std::string> columns{""}; // a state begins with the importance
        for (std::size_t index = 0; index < unusable.size(); ++index) {
            const std::string& name = observables[index].name;
            columns.push_back(unusable[index] || name == time_left_name ? "" : name);
        }
        const std::string proposal =
            propose_importance(run_plainly(least_learning_work, true).ordinary_states, columns);
        if (!proposal.empty()) {
            pilot_.decide("make one from the observables");
            pilot_.pool().set_importance(proposal);
            plain_ = run_plainly(first_round_work);
            unforced_climb_ = forced_climb_ = Climb{plain_};
            audit_ = Audit{pilot_, options_.slow_from}; // its counts are by the importance
        }
    }

    /// Forcing is dear, and wasted where the event builds up in common steps. So the levels go as far as they can
    /// without it. A replication that overruns its round has met a leap, but one may be chance.
    void climb() {
        pilot_.decide("place the first levels");
        pilot_.begin_phase("levels");
        bool borrows = !options_.chart.levels.thresholds.empty();
        int leaps = 0;
        const auto refit = [&](double work) {
            const bool is_borrowed = std::exchange(borrows, false);
            const Chart& chart = is_borrowed ? options_.chart : unforced_climb_.chart();
            const PathPlan paths = paths_by(chart.levels);
            const Round round = pilot_.run_round(paths, work);
            if (!pilot_.in_time() || (is_borrowed && !round.complete)) {
                return Next::again;
            }
            unforced_rating_ = rate(paths, round);
            const Next next = unforced_climb_.take_in(round, work, chart);
            leaps += round.complete ? 0 : 1;
            return leaps < 2 && !unforced_climb_.creeps() ? next : Next::stop;
        };
        double work = std::max(plain_.cost.work(), options_.chart.round_work / 2);
        pilot_.adapt(work, refit, share_before_audit);
        climb_ = has_arrived() ? &unforced_climb_ : &forced_climb_;
        pilot_.decide(has_arrived() ? "the levels reach the event" : "climb again, with forcing");
    }

    /// Runs under the best rule so far. If the levels need forcing to get on, they climb in its rounds. Larger rounds
    /// may `wait` for a better rule than the levels, under which they will be smaller.
    void audit(Wait wait) {
        pilot_.begin_phase("audit");
        audit_waits_ = false;
        pilot_.adapt(audit_work_, [&](double work) {
            PathPlan paths = learning_ ? learning_->paths() : paths_by(climb_->chart().levels);
            paths.forcing = audit_.plan();
            const Round round = pilot_.run_round(paths, work);
            if (!pilot_.in_time()) {
                return Next::stop;
            }
            if (const Rating rating = rate(paths, round);
                is_sound(rating) || rating.effective_hits >= forced_rating_.effective_hits) {
                forced_rating_ = rating;
            }
            const double reach = std::max(paths.greatest_factor(), climb_->chart().reach());
            const Next next = audit_.take_in(round, work, reach, has_arrived());
            if (climb_ == &forced_climb_ && !learning_) {
                const Next of_levels = forced_climb_.take_in(round, work, forced_climb_.chart());
                const bool is_stuck = forced_climb_.is_stuck() && (has_importance() || round.hits() == 0);
                return is_stuck ? next : std::min(next, of_levels);
            }
            if (!has_approached_ && excess_work(round, paths.greatest_factor()) > gross_excess) {
                pilot_.decide("a forced outcome makes high levels common, so climb again");
                climb_ = &forced_climb_;
                learning_.reset();
                return Next::again;
            }
            audit_waits_ = wait != Wait::never && next == Next::larger && round.complete &&
                           (!is_sound(forced_rating_) || !needs_forcing());
            return audit_waits_ ? Next::stop : next;
        });
        pilot_.decide(audit_waits_ ? "leave the rest of the audit for later" : "end the audit");
    }

    void approach() {
        const bool forces = forced_climb_.chart().reach() > unforced_climb_.chart().reach();
        climb_ = forces ? &forced_climb_ : &unforced_climb_;
        Learning& learning = learning_.emplace(pilot_, options_, *climb_);
        has_approached_ = learning.approach(climb_->frontier(), forces ? &audit_ : nullptr);
        (forces ? forced_rating_ : unforced_rating_) = learning.rating();
        audit_waits_ = has_approached_ && !forces;
        if (has_approached_ && forces) {
            audit(Wait::never);
        }
    }

    /// Learns as far as that pays, and keeps the factor only if the levels are not as good. Updates `rating`, which is
    /// that of the rule.
    void learn(Rating& rating, Audit* audit) {
        if (audit == nullptr && !learning_ && unforced_climb_.has_arrived()) {
            climb_ = &unforced_climb_;
        }
        Learning& learning = learning_ ? *learning_ : learning_.emplace(pilot_, options_, *climb_);
        if (!has_arrived() || !has_importance()) {
            return;
        }
        learning.improve(rating, audit == nullptr ? unforced_climb_.chart().round_work : 0, audit);
        rating = learning.rating();
        reason_ = "learning improved the importance function";
        if (const std::optional<Rating> levels = learning.rating_of_levels();
            !options_.must_learn && levels && levels->work_variance <= rating.work_variance) {
            reason_ = learning.has_run() ? "learning did not improve the importance function"
                                         : "the importance function is good enough for this precision";
            rating = *levels;
            learning_.reset();
        }
    }

    Adapted without_forcing() {
        Rating plain = rate({}, plain_);
        plain.work_variance = plain_.hits() >= enough_hits ? plain.work_variance : unforced_rating_.plain_work_variance;
        if (!options_.must_learn && (!has_importance() || plain.work_variance < unforced_rating_.work_variance)) {
            return adapted(plain_paths(), plain, Sampled::otherwise, "splitting gained nothing in the pilot");
        }
        if (learning_ || options_.must_learn) {
            return adapted(learned_paths(), unforced_rating_, Sampled::by_rule, reason_);
        }
        const Levels levels = with_slack(climb_->chart().levels, std::max(1.0, slack_of_levels * climb_->slack()));
        return adapted(paths_by(levels), unforced_rating_, Sampled::by_rule, reason_);
    }

    Adapted with_forcing() {
        if (!options_.must_learn && !has_importance() && !has_arrived()) {
            return adapted(plain_paths(), rate({}, plain_), Sampled::otherwise, reason_);
        }
        const double audit_amplification = forced_rating_.amplification;
        const bool had_open_end = audit_.has_open_end();
        audit_.prepare_run();
        learn(forced_rating_, &audit_);
        if (!had_open_end && audit_.has_open_end()) {
            pilot_.decide("an effect has not been followed to its end");
            audit_.resume();
            audit(Wait::never);
            audit_.prepare_run();
        }
        // With fewer modes than the audit's, paths come into others, whose factors may then be far too high.
        PathPlan paths = learned_paths();
        paths.forcing = audit_.plan();
        pilot_.begin_phase("rating");
        double work = first_round_work;
        pilot_.adapt(work, [&](double round_work) {
            const Round round = pilot_.run_round(paths, round_work);
            if (!pilot_.in_time() ||
                (round.complete && rate(paths, round).amplification < notable_lift * audit_amplification)) {
                return Next::stop;
            }
            audit_.take_in(round, round_work, paths.greatest_factor(), false);
            paths.forcing = audit_.plan();
            return Next::larger;
        });
        return adapted(paths, forced_rating_, Sampled::by_forcing, reason_);
    }

    /// Only a plan of `learned` can force, so the levels too are given that form.
    [[nodiscard]] PathPlan learned_paths() const {
        return learning_ ? learning_->paths() : Learning{pilot_, options_, *climb_}.paths();
    }

    [[nodiscard]] Adapted adapted(PathPlan paths, const Rating& rating, Sampled sampled, const char* reason) const {
        const bool follows_learner = learning_ && learning_->has_run() && paths.splits();
        return {.paths = std::move(paths),
                .rating = rating,
                .choice = has_importance() || sampled == Sampled::by_rule
                              ? reason
                              : "the model has no importance function and no observables",
                .found = audit_.findings(sampled),
                .fell_short = !has_arrived() && plain_.hits() < enough_hits,
                .chart = climb_->chart(),
                .learner = follows_learner ? std::optional{learning_->learner()} : std::nullopt};
    }

    Pilot& pilot_;
    const AdaptationOptions& options_;

    Round plain_;
    // They are kept apart, since rounds that do not force make what follows a leap look far too rare.
    Climb unforced_climb_, forced_climb_;
    Climb* climb_ = &unforced_climb_; // whose levels are in use
    Audit audit_;
    double audit_work_ = std::max(first_round_work, options_.least_work / gross_excess);
    std::optional<Learning> learning_;       // if its factor is the best rule so far
    Rating unforced_rating_, forced_rating_; // of that rule
    bool audit_waits_ = false, has_approached_ = false;
    const char* reason_ = "the pilot did not reach the event";
};

} // namespace

Adapted adapt(Pilot& pilot, const AdaptationOptions& options) {
    return Adaptation{pilot, options}.run();
}

} // namespace ramify::detail
