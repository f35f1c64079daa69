#pragma once

// A plan says how replications are run. It is plain data, which leaves nothing open; a Calibrator makes it.

#include "splitting/batches/batch.hpp"
#include "splitting/paths/sampler.hpp"

#include <optional>
#include <string>
#include <vector>

namespace ramify::detail {

struct Plan {
    std::string method; // whose settings can state it
    PathPlan paths{};

    int cycles = 0; // if not 0, a replication is this many of the model's regenerative cycles

    // Of importance sampling.
    std::string bias{};
    Value bias_parameters = Value::object();
    std::vector<double> shares{};

    // If not 0, a replication is a population of this size. Under fixed effort it has stages.
    std::size_t particles = 0;
    std::optional<Levels> stages{};

    Value own_settings = Value::object(); // of a user's rule

    /// Plain Monte Carlo keeps the model's logs, and has a gain of 1.
    [[nodiscard]] bool is_plain() const { return method == "mc"; }

    [[nodiscard]] bool is_biased() const { return !bias.empty(); }
    [[nodiscard]] bool is_population() const { return particles != 0; }

    /// If so, its main paths show what a plain trial costs, and the audit can tell how often it meets a way.
    [[nodiscard]] bool follows_a_rule() const { return !is_biased() && !is_population(); }

    [[nodiscard]] CyclePlan cycle_plan() const { return {paths.window, cycles, is_biased(), shares}; }

    /// To be restored, it must have the kind of rule and of stages that its method gives it.
    void fields(auto& io) {
        io("method", method);
        paths.fields(io);
        if (io.has("cycles", is_plain() || is_biased())) {
            io("cycles", cycles);
        }
        io.if_any("particles", particles);
        if (io.has("bias", is_biased())) {
            io("bias", bias)("bias_parameters", bias_parameters)("shares", shares);
        }
        if (stages) {
            io("levels", *stages);
        }
        if (io.has("own_settings", std::holds_alternative<RuleFactory>(paths.rule))) {
            io("own_settings", own_settings);
        }
    }
};

// Several threads may use a plan at once.

/// Stops early, and says so in the summary, if a replication does not finish.
Summary run_batch(const Plan& plan, Worker& worker, const Batch& batch);

/// Runs a replication again, or else a plain one of the same length, for `recorder` to follow. A population has no one
/// path behind a hit, and cannot be replayed.
Cost replay(const Plan& plan, Worker& worker, std::uint64_t seed, bool plainly, HistoryRecorder& recorder);

/// RESTART's own analysis of a run with one threshold.
std::optional<Value> analysis_of(const Plan& plan, const Summary& run);

} // namespace ramify::detail
