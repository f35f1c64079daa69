#pragma once

// The interface of a method of estimation, and the steps of calibration that all methods share.

#include "kernel/values/parameter_node.hpp"
#include "splitting/batches/batch.hpp"
#include "splitting/methods/warm_start.hpp"
#include "splitting/pilot/forcing_fit.hpp"
#include "splitting/pilot/warm_up.hpp"

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

/// About what calibrating and learning take on a small model. A plain run that needs no more cannot lose.
inline constexpr double typical_pilot_work = 2e6;

/// The keys of a scenario's `method` that every method has.
struct CommonSettings {
    std::string name;
    std::optional<Time> warm_up, window, finite_horizon, delay;
    std::optional<double> rest_factor;
};

/// What calibration found out about the model.
struct Findings : WayFindings {
    WarmUp warm_up;
    std::string choice; // why this plan was taken, if there were several
    Exploration::Chart chart;
    bool fell_short = false; // the pilot looked for the target and did not reach it
    double set_aside = 0;    // the work of the last run that gave way to a revised plan

    void fields(auto& io) {
        io("warm_up", warm_up)("choice", choice)("chart", chart);
        io("fell_short", fell_short)("set_aside", set_aside);
        WayFindings::fields(io);
    }
};

/// What the runner must know of a plan to judge its results.
struct Traits {
    bool is_plain = false;         // it is plain Monte Carlo, so it keeps the model's logs and has a gain of 1
    bool runs_plain_trials = true; // for a hit probability, its main paths show what a plain trial costs
    bool biases_draws = false;     // it may sample a rare outcome often, in a way that the pilot does not see
    std::string_view shortfall{};  // a warning, if a pilot that fell short casts doubt on the run as well
    bool has_histories = true;     // a hit has one path behind it, which `replay` can follow
};

/// One way to estimate a measure. A scenario holds its method as it was read, and each run calibrates a clone of that.
/// Calibration gives a plan, which is a method whose settings leave nothing open.
class Method {
public:
    explicit Method(CommonSettings settings) : settings_(std::move(settings)) {}
    Method& operator=(const Method&) = delete;
    virtual ~Method() = default;

    [[nodiscard]] virtual std::unique_ptr<Method> clone() const = 0;
    [[nodiscard]] const CommonSettings& settings() const { return settings_; }

    // Reading a scenario. These are called in this order, and throw InputError or ModelError.

    /// Reads the keys that are not among the common settings.
    virtual void read_settings(ParameterNode& /*node*/) {}

    /// True if its settings hold values of the importance, which mean nothing for another function.
    [[nodiscard]] virtual bool is_tied_to_importance() const { return false; }

    /// The method that takes this one's place for such a model, or null.
    [[nodiscard]] virtual std::unique_ptr<Method> replacement(const Problem& /*problem*/,
                                                              const Catalog& /*catalog*/) const {
        return nullptr;
    }

    /// True if it changed how the model is constructed. It is then called again with the new catalog.
    virtual bool adapt_model(ModelSetup& /*model*/, const Catalog& /*catalog*/) { return false; }

    /// Refuses a problem that the method cannot solve with its settings.
    virtual void check(const Problem& /*problem*/, const Catalog& /*catalog*/) const {}

    // Calibrating. Every call must be given the same pilot.

    /// False if the model showed no steady state; `findings().warm_up.unsettled` then says what moved.
    bool calibrate(Pilot& pilot, const WarmStart& warm_start);

    /// Makes the warm-up much longer, after a run showed drift.
    void lengthen_warm_up(const Pilot& pilot);

    /// True if a run that still fails the checks should give way to a revised plan.
    [[nodiscard]] virtual bool should_revise(const Pilot& /*pilot*/, const Summary& /*run*/) const { return false; }
    void revise(Pilot& pilot, const Summary& run);

    /// The plan that calibration has come to. It may be of another method.
    [[nodiscard]] virtual std::unique_ptr<const Method> plan() const { return clone(); }

    [[nodiscard]] const Findings& findings() const { return findings_; }
    [[nodiscard]] virtual WarmStart warm_start() const;

    /// What to try after a run of this method has failed the checks.
    [[nodiscard]] virtual std::string advice(const Problem& problem, const Scores& scores, bool fell_short) const;

    // Using a plan. Several threads may do so at once.

    /// Stops early, and says so in the summary, if a replication does not finish.
    Summary run_batch(Worker& worker, const Batch& batch) const;

    /// Runs a replication again, or else a plain one of the same length, for `recorder` to follow.
    virtual Cost replay(Worker& worker, std::uint64_t seed, bool plainly, HistoryRecorder& recorder) const {
        return replay_paths(worker, plainly ? PathPlan{.window = paths().window} : paths(), seed, recorder);
    }

    /// The plan as a scenario's `method`.
    [[nodiscard]] Value plan_value() const;

    /// The method's own analysis of a run, if it makes one.
    [[nodiscard]] virtual std::optional<Value> analysis(const Summary& /*run*/) const { return std::nullopt; }

    [[nodiscard]] virtual Traits traits() const { return {}; }
    [[nodiscard]] const PathPlan& paths() const { return chosen_.plan; }
    void set_paths(const PathPlan& paths) { chosen_.plan = paths; }

    // Saving. An override adds its own keys to those of the base; saved_format.hpp makes records of them.

    [[nodiscard]] virtual Value saved_plan() const;
    virtual void restore_plan(const Value& record);
    [[nodiscard]] virtual Value saved_state() const;
    virtual void restore_state(Pilot& pilot, const Value& record);

protected:
    Method(const Method&) = default;

    /// Chooses all that the settings leave open, apart from the window. The warm-up is known by then.
    virtual Candidate choose(Pilot& pilot, const WarmStart& warm_start) = 0;

    /// Chooses anew, after `should_revise` was true.
    virtual Candidate choose_again(Pilot& /*pilot*/, const Summary& /*run*/) { return chosen_; }

    /// True if `choose` looks for the ways to the event itself, since it can force them.
    [[nodiscard]] virtual bool may_force() const { return false; }

    /// How the plan's runs meet rare outcomes, if it does not force them.
    [[nodiscard]] virtual ForcingFit::Sampled sampling_of_ways() const { return ForcingFit::Sampled::by_rule; }

    /// Keeps what a search for the ways has found, apart from the ways.
    void note_sites(const ForcingFit& search);

    /// True if a replication is a warm-up and a window.
    [[nodiscard]] virtual bool has_window(const WorkerPool& pool) const { return pool.problem().steady(); }

    virtual Summary run_replications(Worker& worker, const Batch& batch) const {
        return run_paths(worker, paths(), batch);
    }

    /// Adds the keys that `read_settings` reads.
    virtual void write_settings(Value& /*method*/) const {}

    void require_importance(const Problem& problem, const Catalog& catalog) const;

    /// Paths without splitting, over the short window of the pilot's rounds.
    [[nodiscard]] PathPlan pilot_plan() const;

    /// What `choose` gives if the settings leave nothing of the rule open.
    Candidate with_given_rule(Pilot& pilot, PathPlan plan) const;

    /// The part of `advice` that asks for another importance function, in a way that the problem's user can give one.
    static std::string better_importance(const Problem& problem, bool fell_short);

    CommonSettings settings_;
    Findings findings_;
    Candidate chosen_; // before calibration, its plan has as much of a rule as can be run

private:
    bool settle(Pilot& pilot, bool may_force);
    void keep_given_rest_factor();
    void account_for_ways(Pilot& pilot);
    void set_window(const Pilot& pilot);
};

/// Makes a method with its default settings. See make_method.hpp.
template <class Type>
std::unique_ptr<Method> make_method(const CommonSettings& settings);

} // namespace ramify::detail
