#pragma once

// Keeps a run's clocks and its progress. It is all that the run shares with the thread that waits for it.

#include "splitting/paths/worker_pool.hpp"
#include "splitting/statistics/interval.hpp"

#include <ramify/experiment.hpp>

#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>
#include <string>

namespace ramify::detail {

class Monitor final : public Supervisor {
public:
    /// `seconds` is the run's budget, and `label` tells the runs of a study apart.
    Monitor(std::optional<double> seconds, std::string label);

    // For the run, which must have a thread to itself.

    void begin_phase(std::string_view name) override;
    void tick() override;
    [[nodiscard]] double time_spent() const override;
    [[noreturn]] void abort_stuck(const std::string& message) override;

    /// From now on, `time_spent` is a share of the time that is left now.
    void begin_stage() { stage_start_ = wall_seconds(); }

    /// `done` is the share of the estimate's work that is behind us, as far as that can be told.
    void show_estimate(std::uint64_t replications, const std::optional<Interval>& interval, double done);

    [[nodiscard]] bool was_interrupted() const { return interrupted_; }
    [[nodiscard]] double wall_seconds() const;

    /// What the run's own thread had spent at the last `tick`. The pool counts its workers.
    [[nodiscard]] double cpu_seconds() const { return earlier_cpu_seconds_ + thread_cpu_seconds_; }

    /// Counts what an earlier program spent on this run.
    void go_on_from(double wall_seconds, double cpu_seconds);

    /// The same for one job, which ended at `ended_at` on the run's clock. Any thread may call it.
    void count_earlier_job(double ended_at, double cpu_seconds);

    // For the thread that waits.

    void interrupt() { interrupted_ = true; }
    [[nodiscard]] Progress progress() const;

    /// The message, once a process is found not to return from its event.
    [[nodiscard]] std::optional<std::string> stuck() const;

private:
    const std::optional<double> seconds_;
    const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::atomic<double> earlier_wall_seconds_ = 0, earlier_cpu_seconds_ = 0, thread_cpu_seconds_ = 0, stage_start_ = 0;
    std::atomic<bool> interrupted_ = false;

    mutable std::mutex mutex_; // guards what follows
    Progress progress_;
    double phase_start_ = 0, done_ = 0;
    std::optional<std::string> stuck_;
};

} // namespace ramify::detail
