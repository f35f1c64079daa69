#pragma once

// Makes a plan from a method: the steps of calibration that all methods share, around the method's own choice.

#include "splitting/methods/method.hpp"
#include "splitting/methods/warm_start.hpp"
#include "splitting/pilot/exploration.hpp"
#include "splitting/pilot/warm_up.hpp"
#include "splitting/pilot/way.hpp"

namespace ramify::detail {

/// What calibration found out about the model and the plan.
struct Findings : WayFindings {
    WarmUp warm_up;
    Rating rating;
    std::string choice; // why this plan was taken, if there were several
    Chart chart;
    std::optional<Learner> learner; // whose factor the plan follows
    bool fell_short = false;        // the pilot looked for the target and did not reach it
    double set_aside = 0;           // the work of the last run that gave way to a revised plan

    void fields(auto& io) {
        io("warm_up", warm_up)("chosen", rating)("choice", choice)("chart", chart);
        io("fell_short", fell_short)("set_aside", set_aside);
        io.group("learning", [&](auto& learning) { learning("learner", learner); });
        WayFindings::fields(io);
    }
};

class Calibrator {
public:
    /// All three must outlive it.
    Calibrator(const Method& method, Pilot& its_pilot, const WarmStart& earlier)
        : pilot(its_pilot), warm_start(earlier), plan(method.given()), method_(method) {}

    /// False if the model showed no steady state; `findings.warm_up.unsettled` then says what moved.
    bool calibrate();

    /// Makes the warm-up much longer, after a run showed drift.
    void lengthen_warm_up();

    /// After the method's `should_revise` was true.
    void revise(const Summary& run);

    /// For the next run of a study.
    [[nodiscard]] WarmStart handed_on() const;

    /// All but the plan, which a run saves apart.
    void fields(auto& io) {
        findings.fields(io);
        io("pilot", pilot);
    }

    // For a method's `choose`.

    /// Paths without splitting, over the short window of the pilot's rounds.
    [[nodiscard]] PathPlan pilot_paths() const;

    /// Takes the rule of `paths`, which leaves nothing open, and rates it if the window depends on that.
    void take_given_rule(PathPlan paths);

    /// Explores as far as the target, and notes how that went.
    Exploration explore(Exploration::Factors factors);

    /// True if a replication is a number of the model's regenerative cycles.
    [[nodiscard]] bool regenerates() const;

    Pilot& pilot;
    const WarmStart& warm_start;
    Plan plan;
    Findings findings;

private:
    [[nodiscard]] const CommonSettings& settings() const { return method_.settings(); }

    /// True if a replication is a warm-up and a window.
    [[nodiscard]] bool has_window() const { return pilot.pool().problem().steady() && !regenerates(); }

    bool settle(bool may_force);
    void keep_given_rest_factor();
    void audit_ways();
    void set_window();

    const Method& method_;
};

} // namespace ramify::detail
