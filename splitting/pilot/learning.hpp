#pragma once

// Decides how many rounds to learn for, and how large they are.

#include "splitting/pilot/learner.hpp"
#include "splitting/pilot/pilot.hpp"

namespace ramify::detail {

/// The rounds in which a Learner improves its factor.
class Learning {
public:
    /// `plan` gives the window and the slack. While the target is out of reach, importance `goal` stands in for it.
    Learning(Pilot& pilot, Learner learner, PathPlan plan, double goal);

    /// One that is about to be restored.
    explicit Learning(Pilot& pilot) : pilot_(pilot), plan_{.rule = ByLearnedFactor{}}, start_{plan_} {}

    /// Runs rounds, from about `round_work` up, until the corrections are too small to pay for more.
    Candidate learn(double round_work);

    /// The same for a learner that comes from another problem. Nothing if its first round does badly here.
    std::optional<Candidate> learn_on_trial(double round_work);

    /// How the factor that it started from did, and how far off the first regression found it.
    [[nodiscard]] const Candidate& start() const { return start_; }
    [[nodiscard]] double first_correction() const { return first_correction_; }

    [[nodiscard]] bool reached_target() const { return goal_ == never; }
    [[nodiscard]] const Learner& learner() const { return learner_; }

    void fields(auto& io) {
        io("learner", learner_)("plan", plan_)("goal", goal_)("start", start_)("first_correction", first_correction_)(
            "rounds", rounds_)("fits_at_goal", fits_at_goal_);
    }

private:
    bool approach(const Round& round);
    Candidate learn_from(std::optional<Round> ready, double round_work);

    Pilot& pilot_;
    Learner learner_;
    PathPlan plan_;
    double goal_ = never;
    Candidate start_;
    double first_correction_ = HUGE_VAL;
    int rounds_ = 0, fits_at_goal_ = 0;
};

} // namespace ramify::detail
