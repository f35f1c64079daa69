#pragma once

// Runs the rounds of a calibration within their share of the budget, and keeps a row for each.

#include "splitting/paths/worker_pool.hpp"
#include "splitting/pilot/constants.hpp"
#include "splitting/pilot/pilot_recorder.hpp"
#include "splitting/pilot/pilot_row.hpp"
#include "splitting/saving/fields.hpp"

#include <cstdint>
#include <optional>

namespace ramify::detail {

/// What the run has been asked for, as far as it sizes the pilot.
struct RunBudget {
    std::optional<double> precision;
    double quantile = 1.96;
    double work = 0;                                   // what the stop rules allow the whole run, in events
    double events = HUGE_VAL, work_in_time = HUGE_VAL; // the two limits of which that is the lower
};

/// What a refit asks of the next round. Of two requests, the earlier in this list holds.
enum class Next : std::uint8_t { again, larger, stop };

/// Keeps the results of a pilot's jobs, so that one which was killed need not run them again. Any thread may call it.
class JobMemory {
public:
    JobMemory() = default;
    JobMemory(const JobMemory&) = delete;
    JobMemory& operator=(const JobMemory&) = delete;

    /// What tells the jobs of a round from all others: the pool's problem and `inputs` decide their results.
    [[nodiscard]] virtual std::uint64_t key_of(const Problem& problem, const PathPlan& plan,
                                               const Value& inputs) const = 0;

    virtual std::optional<Value> recall(std::uint64_t key) = 0;
    virtual void keep(std::uint64_t key, const Value& result, double cpu_seconds) = 0;

protected:
    ~JobMemory() = default;
};

/// The runs that calibrate a method. They have their own draws, and their sizes are counted in events, so that the plan
/// is the same on any machine unless the clock cuts them short.
class Pilot {
public:
    Pilot(WorkerPool& pool, const RunBudget& budget, JobMemory* memory = nullptr)
        : pool_(pool), budget_(budget), memory_(memory) {}

    /// Runs `plan` for about `work`, and at least a few replications.
    Round run_round(const PathPlan& plan, double work, bool with_samples = false, double goal = never);

    /// The one schedule of all calibration: `refit(work)` runs a round of that size and fits the plan to it, and the
    /// rounds double whenever one has been too small to get further. They keep within `share` of the pilot's budget.
    void adapt(double& work, auto refit, double share = 1) {
        for (Next next = Next::again; next != Next::stop; work *= next == Next::larger ? 2 : 1) {
            if (!can_afford(work, share)) {
                return decide("the budget allows no more of these");
            }
            next = refit(work);
            if (next != Next::stop) {
                decide(next == Next::larger ? "double the round" : "another round");
            }
        }
    }

    /// Runs `count` jobs with seeds of their own. False if the clock cut them short. The results must depend on nothing
    /// but the problem, `plan` and `inputs`.
    template <class Work, class Take>
    bool run_jobs(std::uint64_t count, const PathPlan& plan, const Value& inputs, Work work, Take take) {
        const std::uint64_t seed = seed_for(pool_.problem(), Draws::pilot, batches_++);
        const std::uint64_t round_key = memory_ != nullptr ? memory_->key_of(pool_.problem(), plan, inputs) : 0;
        const auto seeded = [&](Worker& worker, std::uint64_t index) {
            const std::uint64_t own_seed = derive_seed(seed, index);
            if (memory_ == nullptr) {
                return work(worker, own_seed);
            }
            const std::uint64_t key = derive_seed(own_seed, round_key);
            std::optional<Value> result = memory_->recall(key);
            if (!result) {
                const double start = thread_cpu_seconds();
                result = saved<Form::message>(work(worker, own_seed));
                if (!worker.cancelled()) {
                    memory_->keep(key, *result, thread_cpu_seconds() - start);
                }
            }
            // Even a new result is restored, so that a field which is left out shows without a kill.
            return restored<decltype(work(worker, own_seed)), Form::message>(*result);
        };
        return in_time_ = in_time_ && pool_.run(count, pilot_time_share, seeded, take);
    }

    /// True if `work` more would keep the pilot within `share` of its budget.
    [[nodiscard]] bool can_afford(double work, double share = 1) const {
        const double events_for_work = spent_.events != 0 ? static_cast<double>(spent_.events) / spent_.work() : 1;
        const double allowed = std::min(budget_.work_in_time, budget_.events / events_for_work);
        return in_time_ && spent_.work() + work <= share * pilot_share * allowed &&
               pool_.supervisor().time_spent() < share * pilot_time_share;
    }

    /// The work to reach the precision, for a plan with this work-normalised variance.
    [[nodiscard]] double work_to_finish(double work_variance) const {
        return budget_.precision
                   ? std::min(budget_.work, work_variance * std::pow(budget_.quantile / *budget_.precision, 2))
                   : budget_.work;
    }

    /// Names the rounds from here on.
    void begin_phase(std::string_view name);

    /// Counts a round that has run.
    void charge(const Cost& cost, std::uint64_t hits);

    /// Says what follows from the last round, after anything that has been said of it.
    void decide(std::string_view decision);

    [[nodiscard]] const std::vector<PilotRow>& rows() const { return rows_; }
    [[nodiscard]] const Cost& spent() const { return spent_; }
    [[nodiscard]] double plain_work() const { return plain_work_; }
    [[nodiscard]] const RunBudget& budget() const { return budget_; }
    [[nodiscard]] WorkerPool& pool() const { return pool_; }
    [[nodiscard]] const ModelProbe& probe() const { return pool_.first_worker().probe(); }
    [[nodiscard]] bool in_time() const { return in_time_; }

    void fields(auto& io) {
        io("spent", spent_)("plain_work", plain_work_)("batches", batches_)("in_time", in_time_)("rows", rows_);
    }

private:
    WorkerPool& pool_;
    RunBudget budget_;
    JobMemory* memory_;
    Cost spent_;
    std::string phase_;
    std::vector<PilotRow> rows_;
    double plain_work_ = 0; // of one replication without splitting
    std::uint64_t batches_ = 0;
    bool in_time_ = true;
};

} // namespace ramify::detail
