#pragma once

// Lets many like exponential timers share one place in the calendar, so that a copy of a path costs the same for
// 20,000 parts as for a few.

#include "kernel/snapshots/partial_snapshots.hpp"

#include <ramify/task.hpp>

#include <memory>
#include <source_location>

namespace ramify::detail {

class Engine;

/// A pool has the processes that begin with an exponential hold at one line of the model, with about the same rate.
/// While one of them waits so, it is dormant: it is in no list and no snapshot. The pool's own process waits with the
/// sum of their rates, and wakes one at random. The timers have no memory, so the model's law is the same.
class TimerPools {
public:
    /// Null unless the model has enough such timers. `initial` is its state before the first event; the engine must be
    /// entered, and is left in some other state.
    static std::unique_ptr<TimerPools> make(Engine& engine, std::span<const std::byte> initial);

    /// `members` must be in the order of their frames.
    TimerPools(Engine& engine, const std::vector<ProcessRecord*>& members);
    ~TimerPools();
    TimerPools(const TimerPools&) = delete;
    TimerPools& operator=(const TimerPools&) = delete;

    /// Puts the model at time 0, after the events that are the same in every replication.
    void restart(std::uint64_t seed);

    void rouse(ProcessRecord& process);

    /// True if the process is about to rejoin a pool that has most of its like. Its timer is then as common as theirs.
    [[nodiscard]] bool is_returning(const ProcessRecord& process) const;

    PartialSnapshots& snapshots() { return *snapshots_; }

private:
    struct Member {
        ProcessRecord* process;
        std::uint64_t id;
        Time mean;
        std::size_t pool;
    };

    /// What changes of a pool. It is in the arena.
    struct Counts {
        std::size_t dormant = 0, woken_since_sweep = 0;
    };

    struct Pool {
        std::source_location site;
        Time least_mean = never;
        PartialSnapshots::Numbers members{};
        Counts* counts = nullptr;
    };

    struct FirstTimer {
        ProcessRecord* process;
        std::uint64_t order;
    };

    [[nodiscard]] static bool waits_as_at_first(const Member& member);
    void take_out_timers();
    Process run(std::size_t pool);
    void fire(std::size_t pool_number, std::size_t counted);
    ProcessRecord& wake(std::uint32_t member);
    void sweep(std::size_t pool);

    Engine& engine_;
    Core& kernel_;
    std::vector<Member> members_;
    std::vector<Pool> pools_;
    std::vector<FirstTimer> first_timers_; // outside the pools, and drawn anew in each replication
    std::unique_ptr<PartialSnapshots> snapshots_;
    std::vector<std::byte> whole_start_, partial_start_;
};

} // namespace ramify::detail
