#pragma once

// Follows a replication as it is run again, and keeps the history of the path that makes a chosen hit.

#include "splitting/paths/observer.hpp"
#include "splitting/paths/worker.hpp"

#include <cstdint>
#include <vector>

namespace ramify::detail {

/// One path, as its last state and the changes that led there.
struct History {
    struct Change {
        Time time;
        std::uint64_t instant; // counted along the path
        const char* process;   // the first to run in that instant; valid while the worker is
        std::size_t signal;
        double before; // NaN at the first reading
    };

    std::vector<double> values; // of the signals
    std::vector<Change> changes;
    Time start = 0, end = 0;
    std::uint64_t instants = 0;
    const char* last_process = nullptr; // null if the hit is time that passes, and not an instant
};

/// Copies run depth first, so the history of the present path is a stack, which each copy leaves as it found it.
class HistoryRecorder : public NullObserver {
public:
    struct Options {
        /// Each is 0 for the importance, or 1 more than the index of an observable.
        std::vector<std::size_t> signals;
        double score = HUGE_VAL;                  // the replication is ended at the hit that takes it to this
        std::uint64_t most_instants = UINT64_MAX; // or after this many
    };

    HistoryRecorder(Worker& worker, Options options);

    /// Must be as in the run that is repeated.
    bool needs_independent_copies = false;

    void begin_window();
    void go_on(double factor, bool main_path);
    void passed(Time elapsed, double score, double weight);
    void begin_copy();
    void end_copy();
    void go_back() { note_next_instant(); }

    [[nodiscard]] bool has_reached_hit() const { return has_reached_hit_; }
    History& history() { return history_; }

    /// What the readings have cost, in events.
    [[nodiscard]] double work() const { return work_; }

private:
    struct CopyStart {
        std::size_t changes;
        std::uint64_t instants;
    };

    void note_next_instant();
    void read();
    void stop();

    Worker& worker_;
    const Core& kernel_;
    Options options_;
    std::uint64_t stride_; // a large model is read at one instant in this many, and at the hit

    History history_;
    std::vector<CopyStart> copy_starts_;
    Time since_ = 0;
    const char* next_process_ = nullptr;
    double work_ = 0;
    bool has_stopped_ = false, has_reached_hit_ = false;
};

} // namespace ramify::detail
