#pragma once

// Carries out the runs of one library call, and is the only place that calls its callbacks.

#include "runner/io/result_json.hpp"
#include "runner/run/checkpoint.hpp"
#include "runner/run/cluster.hpp"
#include "runner/run/schedule.hpp"
#include "splitting/methods/warm_start.hpp"

#include <ramify/experiment.hpp>

#include <exception>
#include <memory>
#include <optional>
#include <string>

namespace ramify::detail {

/// How the command line divides a run among machines. Only the shard has a bearing on the result.
struct Machines {
    std::optional<Shard> shard;
    Cluster* cluster = nullptr;

    /// Called after each point of a sweep, and may take away what it has saved elsewhere.
    std::function<void(std::vector<StudyPoint>&)> lighten_points{};
};

/// A process does not return from its event, and its thread was left running.
struct StuckError : ModelError {
    using ModelError::ModelError;

    std::shared_ptr<const AnyResult> study_so_far; // null for a single run
};

/// Runs scenarios in turn, each calibrated from the nearest before it.
class Session {
public:
    /// `command` is all that decides the result, beside the shard. Throws InputError for bad options or a checkpoint of
    /// another command.
    Session(RunOptions options, Machines machines, Value command, const Registry& registry);

    /// Throws InputError if the scenario has no stop rule that a shard can follow on its own.
    void require_runnable(const Scenario& scenario) const;

    /// `values` are those that a study varies, and `label` goes with the progress.
    RunResult run(const Scenario& scenario, const Value& values = {}, std::string label = {});

    // These do not throw. An exception from a callback counts as an interruption, and `close` throws it.
    void warn(const std::string& message);
    void show_point(const StudyPoint& point);
    bool is_interrupted();

    [[nodiscard]] const Machines& machines() const { return machines_; }

    /// Saves the checkpoint, and throws what a callback threw.
    void close();

private:
    struct Job;

    [[nodiscard]] WarmStart warm_start_for(const Value& values) const;
    RunResult supervise(const std::shared_ptr<Job>& job);
    void pass_on_checkpoint_warning();
    void call(const auto& callback, const auto&... arguments);

    RunOptions options_;
    Machines machines_;
    std::shared_ptr<Checkpoint> checkpoint_;
    std::vector<std::pair<Value, WarmStart>> warm_starts_;
    std::size_t steps_ = 0;
    bool interrupted_ = false;
    std::exception_ptr callback_error_;
};

} // namespace ramify::detail
