#pragma once

// Runs replications cycle by cycle, for importance sampling and for regenerative Monte Carlo.

#include "splitting/paths/history_recorder.hpp"
#include "splitting/paths/path_plan.hpp"
#include "splitting/paths/worker.hpp"
#include "splitting/statistics/cost.hpp"

#include <functional>
#include <vector>

namespace ramify::detail {

/// How the sampler runs a replication.
struct CyclePlan {
    Window window{};
    int cycles = 0; // if not 0, a replication is this many of the model's regenerative cycles, and has no window
    bool is_biased = false;
    std::vector<double> shares{}; // for each part of the bias, the share of its cycles that are run
};

/// Runs replications under importance sampling, and plain ones over regenerative cycles.
///
/// The main path gives the denominator and the other measures. Where a cycle begins on it, a copy runs that cycle under
/// the bias and gives the numerator. So cycles start from the steady state, and need not be regenerative.
class Sampler {
public:
    Sampler(Worker& worker, const CyclePlan& plan);

    /// Gives up once the replication has run `most_events`.
    Replication run(std::uint64_t seed, std::uint64_t most_events);

    [[nodiscard]] const Cost& cost() const { return cost_; }
    [[nodiscard]] const LevelUsage& usage() const { return usage_; }

    /// A window ends early once it has run this many events. That biases a little, so only the pilot uses it.
    std::uint64_t most_window_events = UINT64_MAX;
    std::function<void()> at_window_start = [] {}, at_window_end = [] {};
    HistoryRecorder* recorder = nullptr;

private:
    bool has_budget();
    bool step();
    bool step_in_window();
    void run_window();
    void start_cycles(bool all);
    void run_cycle(const BiasEntry& bias, double share);
    void swap_histograms();

    Worker& worker_;
    Engine& engine_;
    Core& kernel_;
    ModelProbe& probe_;
    const CyclePlan& plan_;

    Replication result_;
    std::uint64_t events_in_cycles_ = 0;
    std::vector<std::byte> snapshot_;
    std::vector<double> cycle_sums_; // a cycle's scores stay apart from the main path's
    std::vector<Histogram> cycle_histograms_;
    Cost cost_;
    LevelUsage usage_;
};

} // namespace ramify::detail
