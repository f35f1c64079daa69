#pragma once

// The scheduler, and the state of the running simulation that model code reaches on every event.

#include <ramify/detail/arena.hpp>
#include <ramify/detail/calendar.hpp>
#include <ramify/detail/record.hpp>
#include <ramify/errors.hpp>
#include <ramify/generator.hpp>

#include <cstddef>
#include <cstdint>

namespace ramify::detail {

class Engine;
struct BiasEntry;

/// The kernel's share of what a snapshot copies. The arena's memory follows it directly.
struct alignas(arena_alignment) State {
    State(std::byte* begin, std::byte* end) : arena(begin, end) {}

    Time now = 0;
    std::uint64_t scheduled = 0;
    std::uint64_t spawned = 0;
    ProcessRecord* made = nullptr;
    ProcessRecord* spare = nullptr;
    Time observed_start = 0; // when the aimed tally's last observation began, if it is taken for a duration
    Calendar calendar{arena};
    Arena arena;
    WaitList conditions; // the processes that wait for one
};

/// What the running process asks of the scheduler when it suspends. Once a model has waited for a condition,
/// `watch` takes the place of `none`, so that other models pay nothing for conditions.
enum class Handover : std::uint8_t { none, resume, end, watch };

/// Added to the count of waits that were not awaited, if one was begun and its result was never taken.
inline constexpr std::int32_t awaited_in_vain = 1 << 24;

/// More waits and spawns than this at one instant mean that the clock will never move again.
inline constexpr std::uint32_t most_steps_in_an_instant = 50'000'000;

/// How often a run looks at its budget, and an unwatched one for a stalled clock.
inline constexpr std::uint64_t events_between_looks = 256;

/// The state of importance sampling on the present path.
struct Sampling {
    const BiasEntry* cycle = nullptr;   // the bias whose cycle the path is
    const BiasEntry* biasing = nullptr; // the same, until it is switched off
    bool has_timers = false;            // some were drawn under the bias
    // The likelihood ratio is `mantissa` times 2 to the `exponent`, so that it can pass below 1e-308 and come back.
    double mantissa = 1;
    int exponent = 0;
};

/// What model code reaches through one thread-local pointer. Only `state` is restored by a snapshot.
struct alignas(64) Core {
    Core(Engine& owner, std::byte* begin, std::byte* end) : engine(&owner), limit(end), state(begin, end) {}

    Generator generator;
    ProcessRecord* running = nullptr;
    double weight = 1;                   // what a score counts for on this path
    double* sums = nullptr;              // the measures' accumulators
    ForcingHook* forcing_hook = nullptr; // set in the instants of a run that forces rare outcomes
    std::uint64_t events = 0;
    Time unwatched_until = 0;           // before this, nobody looks at the model between instants
    std::uint64_t unwatched_events = 0; // nor before `events` has reached this
    std::uint32_t steps_left = most_steps_in_an_instant;
    std::int32_t unawaited = 0; // waits and tasks that were made and not awaited yet; if negative, they are excused
    Handover handover = Handover::none;
    bool watches_conditions = false;
    bool on_main_path = true;
    bool building = false; // model code is running outside any process, as its constructor does
    // False while the kernel allocates on behalf of model code. It is volatile because only `operator new` reads it,
    // and GCC 15 and later assume that this reads nothing.
    volatile bool heap_watched = true;
    std::uint32_t heap_blocks = 0;
    void* newest_frame = nullptr;
    std::uint32_t newest_frame_bytes = 0;
    std::uintptr_t newest_wait = 0;    // its address, which is only compared
    const void* stack_entry = nullptr; // stack memory deeper than this is gone by the next event
    Sampling sampling;
    Engine* engine;
    std::byte* limit;
    alignas(64) State state; // snapshots copy whole cache lines

    [[nodiscard]] bool owns(const void* address) const {
        const auto place = reinterpret_cast<std::uintptr_t>(address);
        return place >= reinterpret_cast<std::uintptr_t>(&state) && place < reinterpret_cast<std::uintptr_t>(limit);
    }

    void schedule(ProcessRecord& process, Time time) {
        state.calendar.add(process, time, process.rank | ++state.scheduled);
    }

    /// Multiplies the likelihood ratio.
    void weigh(double ratio) {
        weight = sampling.mantissa *= ratio;
        if (sampling.exponent != 0 || !(weight > 1e-100 && weight < 1e100)) [[unlikely]] {
            rescale_weight();
        }
    }

    void rescale_weight();
    void end_biasing();

    [[nodiscard]] bool instant_has_more() const { return !is_earlier(state.now, state.calendar.next_time()); }

    /// Ends the wait of `process`, which then runs in the present instant.
    void wake(ProcessRecord& process) {
        process.status = Status::ready;
        process.timer_type = nullptr;
        if (process.order == 0 && !instant_has_more()) [[likely]] {
            schedule(process, state.now);
        } else {
            schedule_in_turn(process);
        }
    }

    /// Out of line, so that a wake-up that goes first makes no call and saves no registers.
    void schedule_in_turn(ProcessRecord& process);

    /// Wakes a waiter whose request was met.
    void serve(Waiter& waiter) {
        waiter.unlink();
        if (waiter.process->status == Status::for_several) [[unlikely]] {
            return serve_arm(waiter);
        }
        wake(*waiter.process);
    }

    void serve_arm(const Waiter& arm);

    /// Puts `condition` among those that are read at the end of each instant.
    void watch(Condition& condition);

    /// If the instant has no more events, wakes the first process whose condition holds. Nothing else can then run
    /// before it does, so the condition still holds for it.
    void read_conditions();

    // These two make no call that returns, which would slow every wait by a tenth.

    void require_awaited() {
        if (unawaited != 0) [[unlikely]] {
            if (unawaited > 0) {
                refuse_unawaited(false);
            }
            unawaited = 0;
        }
    }

    void note_awaited(const void* wait, bool survives_copying) {
        if (--unawaited != 0) [[unlikely]] {
            const bool is_copy = reinterpret_cast<std::uintptr_t>(wait) != newest_wait; // see below
            if (unawaited > 0 && (!is_copy || !survives_copying || unawaited >= awaited_in_vain / 2)) {
                refuse_unawaited(is_copy);
            }
            unawaited = 0;
        }
    }

    /// Of `co_await (test ? a : b)`, GCC 12 makes both arms, and awaits a copy of the bytes of the right one.
    void excuse_other_arms() { unawaited = -1024; }

    void begin_instant() { steps_left = most_steps_in_an_instant; }

    /// Call for each step that takes no time, of which a loop could make an endless number.
    void count_step() {
        if (--steps_left == 0) [[unlikely]] {
            refuse_stall();
        }
    }

    [[noreturn, gnu::cold]] void refuse_unawaited(bool awaits_a_copy);
    [[noreturn, gnu::cold]] void refuse_stall();

    /// Moves the clock to `time` at once, if the running process would be the next to run anyway.
    bool skip_to(Time time) {
        if (is_earlier(time, state.calendar.next_time()) && is_earlier(time, unwatched_until) &&
            events < unwatched_events) {
            state.now = time;
            begin_instant();
            ++events;
            return true;
        }
        return false;
    }

    /// Runs the earliest event, whose time the clock must already show. The caller clears `running`.
    void resume_next() {
        ProcessRecord& process = state.calendar.pop();
        ++events;
        running = &process;
        process.active.resume();
        if (handover != Handover::none) [[unlikely]] {
            hand_over(process);
        }
    }

    /// Moves the clock to `time`, the calendar's next, and runs everything that happens then.
    void run_instant(Time time) {
        state.now = time;
        begin_instant();
        for (resume_next(); instant_has_more(); resume_next()) {
            count_step();
        }
        running = nullptr;
    }

    /// Runs whole instants that come before `end`, until `events` has reached `last_event`. For a caller that has
    /// nothing to do between them. A stalled clock is noticed only after `last_event`, so keep that near.
    void run_unwatched(Time end, std::uint64_t last_event);

    void hand_over(ProcessRecord& process);
};

inline constinit thread_local Core* current_core = nullptr;

[[noreturn, gnu::cold]] void fail_outside_simulation();

inline Core& core() {
    if (current_core == nullptr) [[unlikely]] {
        fail_outside_simulation();
    }
    return *current_core;
}

/// While one exists, heap memory that is allocated is not counted as the model's.
class KernelHeap {
public:
    KernelHeap() : core_(current_core), watched_(core_ != nullptr && core_->heap_watched) {
        if (watched_) {
            core_->heap_watched = false;
        }
    }
    ~KernelHeap() {
        if (watched_) {
            core_->heap_watched = true;
        }
    }
    KernelHeap(const KernelHeap&) = delete;
    KernelHeap& operator=(const KernelHeap&) = delete;

private:
    Core* core_;
    bool watched_;
};

/// Inside a larger expression, GCC awaits the arm of a `?:` that is not taken, and drops its result. This notices.
class PendingResult {
public:
    PendingResult() = default;
    PendingResult(PendingResult&& /*other*/) noexcept {}
    ~PendingResult() {
        if (is_pending) [[unlikely]] {
            current_core->unawaited = awaited_in_vain;
        }
    }

    bool is_pending = false;
};

/// True if `address` is a local variable of model code that is not a coroutine.
bool is_passing_local(const void* address);

/// Base of the parts that processes wait on or score with. They are linked to by address, so they stay in place.
class InArena {
public:
    InArena(const InArena&) = delete;
    InArena& operator=(const InArena&) = delete;

protected:
    explicit InArena(const char* kind);
    ~InArena() = default;
};

} // namespace ramify::detail
