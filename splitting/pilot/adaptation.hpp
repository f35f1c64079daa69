#pragma once

// The pilot of `auto` and `learned`. It is one loop: run a round, refit the rule and the forcing to it, scale them to
// a fair share of the work, and double the round if it was too small to get further.

#include "splitting/pilot/forcing_fit.hpp"
#include "splitting/pilot/learner.hpp"
#include "splitting/pilot/profile.hpp"

#include <functional>
#include <optional>

namespace ramify::detail {

/// A correction of the learned factor is the standard deviation of the change in its logarithm. One of c means that
/// the factor had about exp(c^2) times the variance that it needed to.
inline constexpr double tolerable_correction = 0.5;

/// The same as a rise in the log-likelihood; see Learner::gain().
inline constexpr double negligible_gain = tolerable_correction * tolerable_correction / 2;

struct AdaptationOptions {
    Window window;
    Time slow_from = never;                          // see ForcingFit
    std::vector<bool> unusable;                      // for each observable
    std::optional<double> ceiling, slack, half_life; // as given
    std::optional<bool> forces;                      // by default, if that is needed
    bool searches = true;                            // for the ways to the event, in every round
    double least_work = 0;                           // of a round of learning

    // From a like problem, or an earlier pilot of this one. Each is tried before it is used.
    Exploration::Chart chart{};
    std::optional<Learner> learner{};
};

/// The rule begins with levels of the importance, by the frequency of its values. Once those reach the event, or
/// have stopped getting nearer, it is learned from the observables too.
class Adaptation {
public:
    /// `plain` is a round without splitting.
    Adaptation(Pilot& pilot, AdaptationOptions options, const Round& plain);

    /// Runs until learning begins, or about `most_work` is spent. Gives the work.
    double run_levels(double most_work);

    /// Runs to the end, from wherever it stands.
    void run();

    /// After a run that did not search: searches under the rule that it came to. False if the pilot should begin again,
    /// and search in every round.
    bool stands_after_search();
    [[nodiscard]] bool is_forcing() const { return plan_.forcing.has_value(); }
    [[nodiscard]] bool rule_suits() const { return rule_suits_; }
    [[nodiscard]] bool has_searched_last() const { return !options_.searches; }

    /// Each was rated on a round that it had not been fitted to. `declared` has no rating if learning did not begin
    /// with it, and `learned` none if the first correction ended the pilot.
    [[nodiscard]] const Candidate& declared() const { return declared_; }
    [[nodiscard]] const Candidate& learned() const { return learned_; }
    [[nodiscard]] bool began_with_declared() const { return declared_.plan.splits(); }
    [[nodiscard]] double first_correction() const { return first_correction_; }
    [[nodiscard]] double gain() const { return learner_ ? learner_->gain() : 0; }

    [[nodiscard]] bool reached_target() const { return goal_ == never; }
    [[nodiscard]] const Exploration& exploration() const { return exploration_; }
    [[nodiscard]] const std::optional<Learner>& learner() const { return learner_; }
    [[nodiscard]] const ForcingFit& forcing() const { return forcing_; }

private:
    void run_while(const std::function<bool()>& goes_on);
    Next run_round(double work);
    [[nodiscard]] bool has_given_up() const;
    Next explore(const Round& round);
    void begin_learning();
    [[nodiscard]] LearnedFactor factor_of(const Learner& learner) const;
    Next approach(const Round& round);
    Next learn(const Round& round);
    void end_search(double work_variance);
    [[nodiscard]] bool is_forcing_needed(double work_variance) const;

    Pilot& pilot_;
    AdaptationOptions options_;
    Exploration exploration_;
    ForcingFit forcing_;
    std::optional<Learner> learner_;
    PathPlan plan_; // of the next round
    Next search_;
    bool is_searching_, has_ended_ = false, rule_suits_ = true, is_on_trial_ = false, is_declared_ = true;
    double work_;
    double last_reach_ = 0; // of the levels, before the last round
    double goal_ = 0;       // an importance that stands in for the event while that is out of reach
    int fits_ = 0, setbacks_ = 0;
    double first_correction_ = HUGE_VAL, last_correction_ = HUGE_VAL, work_before_learning_ = 0;
    Candidate declared_, learned_;
};

/// Forcing is dear, and mostly wasted where the event builds up in common steps. So this first tries without it.
Adaptation adapted(Pilot& pilot, AdaptationOptions options, const Round& plain);

/// Looks for the ways to the event under the rule of `plan`, which stays as it is, in rounds of up to `most_work`.
ForcingFit search_ways(Pilot& pilot, PathPlan plan, Time slow_from, double most_work);

} // namespace ramify::detail
