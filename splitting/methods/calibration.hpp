#pragma once

#include "splitting/methods/settings.hpp"
#include "splitting/pilot/learning.hpp"
#include "splitting/pilot/profile.hpp"
#include "splitting/pilot/scouting.hpp"
#include "splitting/pilot/warm_up.hpp"

#include <optional>
#include <string>
#include <vector>

namespace ramify::detail {

/// What one calibration hands on to that of a like problem, such as the next point of a sweep. It only shortens the
/// pilot: each part is tried there before it is used.
struct WarmStart {
    Exploration::Chart chart;
    std::optional<Learner> learner;
    Value bias_parameters = Value::object();

    void fields(auto& io) { io("chart", chart)("learner", learner)("bias_parameters", bias_parameters); }
};

/// Turns a scenario's method into a plan that leaves nothing open.
class Calibration {
public:
    Calibration(WorkerPool& pool, const Settings& settings, const RunBudget& budget, const WarmStart& warm_start)
        : settings_(settings), warm_start_(warm_start), pilot_(pool, budget) {}

    /// Nothing if the model showed no steady state; `warm_up().unsettled` then says what moved.
    std::optional<Plan> first_plan();

    /// A plan with a much longer warm-up, after a run showed drift.
    Plan with_longer_warm_up();

    /// True if a run that has failed the checks for `work_run` had better give way to more learning, a milder bias or
    /// lower factors.
    [[nodiscard]] bool should_revise(double work_run, const Scores& scores) const;
    Plan revised(double work_run, const LevelUsage& usage);

    [[nodiscard]] const Cost& cost() const { return pilot_.spent(); }
    [[nodiscard]] const WarmUp& warm_up() const { return warm_up_; }

    /// Why `auto` chose as it did; empty for other methods.
    [[nodiscard]] const std::string& choice() const { return choice_; }

    /// True if the pilot looked for the target and did not reach it.
    [[nodiscard]] bool fell_short() const { return fell_short_; }

    /// Ways to the event that the pilot found and the declared function hardly samples.
    [[nodiscard]] const std::vector<SideRoute>& side_routes() const { return side_routes_; }

    [[nodiscard]] WarmStart warm_start() const;

    void fields(auto& io) {
        bool learns = learning_.has_value();
        io("pilot", pilot_)("warm_up", warm_up_)("chosen", chosen_)("choice", choice_)("side_routes", side_routes_);
        io("chart", chart_)("fell_short", fell_short_)("set_aside", set_aside_)("learns", learns);
        if (learns) {
            io("learning", learning_ ? *learning_ : learning_.emplace(pilot_));
        }
    }

private:
    [[nodiscard]] bool regenerates() const;

    Candidate tune();
    void settle();
    [[nodiscard]] std::vector<bool> unusable() const;
    [[nodiscard]] Plan pilot_plan(Method method) const;
    Round run_plain();
    bool ensure_importance();
    Candidate complete_given();
    Candidate calibrate_levels();
    Candidate learn(const Round& plain, Plan& declared);
    Candidate choose();
    Plan finish(const Candidate& chosen);

    const Settings& settings_;
    const WarmStart& warm_start_;
    Pilot pilot_;
    WarmUp warm_up_;
    std::optional<Learning> learning_;
    Candidate chosen_;
    std::string choice_;
    std::vector<SideRoute> side_routes_;
    Exploration::Chart chart_;
    bool fell_short_ = false;
    bool inherited_ = false; // learning went on from the warm start's, not from the declared function
    double set_aside_ = 0;   // the work of the last run that gave way
};

} // namespace ramify::detail
