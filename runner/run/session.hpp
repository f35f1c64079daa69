#pragma once

#include "runner/run/checkpoint.hpp"
#include "runner/run/cluster.hpp"
#include "runner/run/schedule.hpp"
#include "splitting/methods/warm_start.hpp"

#include <functional>
#include <optional>
#include <string>

namespace ramify::detail {

/// Where and how a command's runs take place. Only the shard has a bearing on what they give.
struct Venue {
    int threads = 1;
    bool quiet = true;
    std::optional<Shard> shard{};
    Cluster* cluster = nullptr;
};

/// Runs the scenarios of one command in turn, each calibrated from the nearest before it.
class Session {
public:
    explicit Session(Venue venue, Checkpoint checkpoint = {}) : venue_(venue), checkpoint_(std::move(checkpoint)) {}

    /// Throws InputError if the scenario has no stop rule that a shard can follow on its own.
    void require_runnable(const Scenario& scenario) const;

    /// Gives the result as it is saved. `values` are those that a study varies, and `label` is shown with the progress.
    Value run(const Scenario& scenario, const Value& values = {}, std::string label = {});

    void flush() { checkpoint_.flush(); }

    /// Called with the message if a model is stuck in an event, which ends the program: a last chance to save results.
    std::function<void(const std::string&)> before_abort;

private:
    [[nodiscard]] WarmStart warm_start_for(const Value& values) const;

    Venue venue_;
    Checkpoint checkpoint_;
    std::vector<std::pair<Value, WarmStart>> warm_starts_;
    std::size_t steps_ = 0;
};

} // namespace ramify::detail
