#pragma once

#include "splitting/paths/worker_pool.hpp"
#include "splitting/statistics/interval.hpp"

#include <chrono>
#include <functional>
#include <optional>
#include <string>

namespace ramify::detail {

/// Keeps a run's clock, and shows its progress on standard error.
class Monitor final : public Supervisor {
public:
    /// `label` tells the runs of a study apart.
    Monitor(std::optional<double> seconds, bool quiet, std::string label = {});
    ~Monitor() override;

    void begin_phase(std::string_view name) override;
    void tick() override;
    [[nodiscard]] double time_spent() const override;
    [[noreturn]] void abort_stuck(const std::string& message) override;

    /// `done` is the share of the estimate's work that is behind us, as far as that can be told.
    void show_estimate(std::uint64_t replications, const std::optional<Interval>& interval, double done);

    [[nodiscard]] double wall_seconds() const;
    [[nodiscard]] double cpu_seconds() const;

    /// Counts what an earlier program spent on this run.
    void go_on_from(double wall_seconds, double cpu_seconds);

    std::function<void(const std::string&)> before_abort = [](const std::string& /*message*/) {};

private:
    [[nodiscard]] std::string progress_line() const;

    std::optional<double> seconds_;
    bool quiet_, on_terminal_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    double cpu_start_;
    double next_line_ = 0;
    bool line_shown_ = false;

    std::string label_, phase_;
    double phase_start_ = 0;
    std::uint64_t replications_ = 0;
    std::optional<Interval> interval_;
    double done_ = 0;
};

/// From here on, SIGINT and SIGTERM end runs in good order, and a closed pipe or a full quota is an error of its write.
void catch_interrupts();
bool was_interrupted();

} // namespace ramify::detail
