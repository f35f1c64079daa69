#pragma once

// A thread's own copy of the model, with the budget of the replication that it runs.

#include "splitting/paths/model_probe.hpp"
#include "splitting/paths/snapshot_stack.hpp"

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// Why a replication ended.
enum class Completion : std::uint8_t { finished, cancelled, out_of_events, out_of_memory };

/// One thread's simulation of a problem.
class Worker {
public:
    Worker(const Problem& problem, const std::atomic<bool>& cancelled)
        : problem_(problem), cancelled_(cancelled), engine_(problem.model), kernel_(engine_.core()),
          probe_(problem, engine_), initial_(engine_.state().begin(), engine_.state().end()) {}

    /// Puts the model at time 0, with draws that depend on `seed` alone.
    void reset(std::uint64_t seed) {
        engine_.require_cloneable();
        engine_.pools = nullptr;
        if (engine_.starts_at_random()) [[unlikely]] {
            engine_.rebuild(seed);
            probe_.bind();
        } else {
            engine_.load(initial_);
            engine_.seed(seed);
        }
        begin_path();
    }

    /// The same, with the timers in pools if the model has many that are alike. The state can then be saved only on
    /// the stack of `snapshots()`.
    void reset_with_pools(std::uint64_t seed) {
        if (!std::exchange(has_tried_pools_, true) && !engine_.starts_at_random()) {
            pools_ = TimerPools::make(engine_, initial_);
        }
        if (!pools_) {
            return reset(seed);
        }
        engine_.require_cloneable();
        pools_->restart(seed);
        begin_path();
    }

    /// Starts a replication's budget.
    void allow(std::uint64_t events) {
        next_look_ = kernel_.events;
        last_event_ = next_look_ + std::min(events, UINT64_MAX - next_look_);
    }

    /// `finished` while the replication may go on.
    Completion status() { return kernel_.events < next_look_ ? Completion::finished : check_budget(); }

    /// Runs some instants before `end` with nothing read between them, and then one more.
    void run_toward(Time end) {
        kernel_.run_unwatched(end, next_look_);
        if (kernel_.events < next_look_) {
            advance();
        }
    }

    /// Runs the next instant. False if it lies beyond the horizon.
    bool advance() {
        const Time next = kernel_.state.calendar.next_time();
        if (next > probe_.horizon()) [[unlikely]] {
            if (next == never) {
                probe_.fail_out_of_events();
            }
            return false;
        }
        kernel_.run_instant(next);
        return true;
    }

    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] const std::atomic<bool>& cancelled() const { return cancelled_; }
    Engine& engine() { return engine_; }
    ModelProbe& probe() { return probe_; }

    /// Room for the controller's snapshots, kept between replications so that they allocate nothing.
    SnapshotStack& snapshots() { return snapshots_; }

private:
    void begin_path() {
        kernel_.on_main_path = true;
        kernel_.weight = 1;
        kernel_.begin_instant();
        probe_.path().memory = 0;
    }

    [[gnu::noinline]] Completion check_budget() {
        const std::uint64_t events = kernel_.events;
        if (events >= last_event_ || cancelled_.load(std::memory_order_relaxed)) {
            return events >= last_event_ ? Completion::out_of_events : Completion::cancelled;
        }
        next_look_ = std::min(last_event_, events + events_between_looks);
        return Completion::finished;
    }

    std::uint64_t next_look_ = 0, last_event_ = 0;
    const Problem& problem_;
    const std::atomic<bool>& cancelled_;
    Engine engine_;
    Core& kernel_;
    ModelProbe probe_;
    std::vector<std::byte> initial_;
    bool has_tried_pools_ = false;
    std::unique_ptr<TimerPools> pools_;
    SnapshotStack snapshots_{problem_.snapshot_bytes};
};

/// What one replication gave for the aimed measure. The other measures are in the engine's accumulators.
struct Replication {
    Completion completion = Completion::finished;
    double score = 0;        // the numerator
    double exposure = 0;     // the denominator
    double early_score = 0;  // the score in the first half of the window
    double plain_square = 0; // what the square of the score would average on a plain path

    // For a mean time, a path ends at the event, and one that does so in its warm-up begins again.
    bool has_ended = false; // the main path has met the event in the window
    std::uint64_t false_starts = 0;
    Time lead_time = 0; // of all the warm-ups
};

} // namespace ramify::detail
