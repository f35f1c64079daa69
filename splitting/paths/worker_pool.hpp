#pragma once

// Runs jobs on several threads, with results that do not depend on their number.

#include "splitting/paths/worker.hpp"

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

/// The processor time that the calling thread has used.
double thread_cpu_seconds();

/// The thread that waits while the pool works: it keeps the clock and talks to the user.
class Supervisor {
public:
    Supervisor() = default;
    Supervisor(const Supervisor&) = delete;
    Supervisor& operator=(const Supervisor&) = delete;
    virtual ~Supervisor() = default;

    virtual void begin_phase(std::string_view name) = 0;

    /// Called several times a second, and never while a result is being taken in.
    virtual void tick() = 0;

    /// The share of the wall-clock budget that is gone; infinite after an interrupt.
    [[nodiscard]] virtual double time_spent() const = 0;

    /// A process does not return from its event. Its thread cannot be stopped, so this must end the program, or
    /// throw. The exception leaves the pool only if the event does end, and no result is taken in after it.
    [[noreturn]] virtual void abort_stuck(const std::string& message) = 0;
};

/// Threads with a simulation each. They run numbered jobs in any order, and the results are taken in in order of
/// number, so nothing depends on how many threads there are.
class WorkerPool {
public:
    WorkerPool(Problem problem, int threads, Supervisor& supervisor);

    /// Gives a problem without an importance function this expression.
    void set_importance(const std::string& expression);
    void set_bias_parameters(const Value& parameters);

    /// Runs `work(worker, i)` for i from 0 to `count`, and `take(result)` on each in turn until that returns false.
    /// Once `time_share` of the budget is gone, the workers are cancelled and their last results are cut short; the
    /// return value is then false.
    template <class Work, class Take>
    bool run(std::uint64_t count, double time_share, Work work, Take take) {
        const auto on_worker = [&](std::size_t lane, std::uint64_t index) { return work(worker(lane), index); };
        return run_on_lanes(size(), count, time_share, on_worker, take);
    }

    /// The same with `work(lane, i)`. Lanes from `size()` up have no worker, and have their jobs done elsewhere.
    template <class Work, class Take>
    bool run_on_lanes(std::size_t lanes, std::uint64_t count, double time_share, Work work, Take take) {
        return run_jobs(lanes, count, time_share, [&](std::size_t lane, std::uint64_t index) -> std::function<bool()> {
            return [&take, result = work(lane, index)]() mutable { return take(std::move(result)); };
        });
    }

    [[nodiscard]] std::size_t size() const { return workers_.size(); }
    [[nodiscard]] Worker& worker(std::size_t lane) const { return *workers_[lane]; }
    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] Supervisor& supervisor() const { return supervisor_; }

    /// What the pool's threads have spent on the jobs that they have finished.
    [[nodiscard]] double cpu_seconds() const { return cpu_seconds_; }

    /// For reading the model's declarations.
    [[nodiscard]] Worker& first_worker() const { return *workers_.front(); }

private:
    using Job = std::function<std::function<bool()>(std::size_t, std::uint64_t)>;
    class Dispatch;

    void rebuild();
    bool run_jobs(std::size_t lanes, std::uint64_t count, double time_share, const Job& job);

    Problem problem_;
    Supervisor& supervisor_;
    std::atomic<double> cpu_seconds_ = 0;
    alignas(64) std::atomic<bool> cancelled_{false};
    std::vector<std::unique_ptr<Worker>> workers_;
};

} // namespace ramify::detail
