#pragma once

// The library call: a program gives a model and a scenario, and gets the result of a run, a sweep or a sizing.

#include <ramify/detail/registry.hpp>
#include <ramify/result.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ramify {
namespace detail {
struct Machines;
} // namespace detail

/// How far the present run has come.
struct Progress {
    std::string label; ///< Tells the runs of a study apart, as in "point 2 of 5".
    std::string phase; ///< In words, as in "pilot: levels" or "estimating".
    double seconds = 0;
    std::uint64_t replications = 0;
    std::optional<double> estimate, relative_half_width;
    std::optional<double> seconds_needed;  ///< A forecast of the time until the run meets a stop rule.
    std::optional<double> seconds_allowed; ///< What is left of `stop.seconds`.
};

/// How a call is carried out. The number of threads has no bearing on the result.
///
/// Every callback is called on the thread that made the call, and never after the call has ended. If one throws, none
/// is called again, the work stops as for an interruption, and the call throws that exception.
struct RunOptions {
    int threads = 0; ///< 0 takes one for each core.

    /// A file to save to as the work goes, and to go on from if it exists. It does not record the model's type or
    /// arguments, so each design needs a file of its own.
    std::string checkpoint{};

    /// Called as each run starts, and then about 50 times a second.
    std::function<void(const Progress&)> on_progress{};

    /// Called with what should be known before the call ends, such as a checkpoint that cannot be written. Doubts about
    /// an estimate are in the result's `warnings`.
    std::function<void(const std::string&)> on_warning{};

    /// Called with each point of a sweep or a sizing once it has run or failed.
    std::function<void(const StudyPoint&)> on_point{};

    /// Asked about 50 times a second. Once it says true, the call stops and returns the result so far.
    std::function<bool()> should_stop{};
};

struct SweepSpec {
    std::vector<std::string> vary; ///< Each is `PATH=VALUES`, as in "parameters.capacity=10:40:5".
    bool together = false;         ///< Moves the values in step, where they would otherwise make a grid.
};

struct SizingSpec {
    std::string vary;  ///< `PATH=LOW:HIGH`, as in "parameters.capacity=1:200".
    double target = 0; ///< What the measure may be at most.
};

/// A model, and perhaps rules of your own, on which scenarios can be run:
///
///     const RunResult result = Experiment::of<Queue>(servers).run(R"({"stop": {"precision": 0.1}})");
///
/// A scenario is a Value or JSON text. Its `model` only names the model in the result, and may be left out. A call
/// prints nothing and leaves signals alone, and several threads may make calls at once. It throws InputError for a bad
/// scenario and ModelError for a model that fails.
class Experiment {
public:
    /// Makes the factory from which each thread builds its model, as `M(arguments...)`. The arguments are copied.
    template <class M, class... Arguments>
    [[nodiscard]] static Experiment of(Arguments... arguments) {
        detail::Registry registry;
        registry.add_model<M>({}, {}, std::move(arguments)...);
        return Experiment{std::move(registry)};
    }

    /// For the command line, whose scenarios choose among several models, and which can use other machines.
    explicit Experiment(detail::Registry registry, const detail::Machines* machines = nullptr)
        : registry_(std::move(registry)), machines_(machines) {}

    /// `name` is what a scenario's `method` says.
    template <std::derived_from<Rule> R>
    Experiment& rule(std::string name) {
        registry_.add_rule<R>(std::move(name));
        return *this;
    }

    /// Estimates the scenario's measure.
    [[nodiscard]] RunResult run(const Value& scenario, const RunOptions& options = {}) const;

    /// Estimates it at each of several values. A point that fails is recorded as such, and the others are still run.
    [[nodiscard]] SweepResult sweep(const Value& scenario, const SweepSpec& spec, const RunOptions& options = {}) const;

    /// Finds the least or greatest value that keeps it under a target. The measure must move one way with the value.
    [[nodiscard]] SizingResult size(const Value& scenario, const SizingSpec& spec,
                                    const RunOptions& options = {}) const;

private:
    detail::Registry registry_;
    const detail::Machines* machines_;
};

} // namespace ramify
