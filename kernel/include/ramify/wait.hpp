#pragma once

// What all waits have in common: suspending the process, timeouts, interrupts, and the outcome.

#include <ramify/detail/compilers.hpp>
#include <ramify/detail/core.hpp>
#include <ramify/distributions.hpp>

#include <concepts>
#include <coroutine>
#include <optional>
#include <source_location>
#include <type_traits>
#include <utility>

namespace ramify {

/// How a wait with a timeout, or one that can be interrupted, ended. True if it got what it waited for.
template <class T = void>
class Outcome;

template <>
class Outcome<void> {
public:
    Outcome(detail::Ending ending, Time remaining) : ending_(ending), remaining_(remaining) {}

    explicit operator bool() const { return ending_ == detail::Ending::completed; }
    [[nodiscard]] bool timed_out() const { return ending_ == detail::Ending::timed_out; }
    [[nodiscard]] bool interrupted() const { return ending_ == detail::Ending::interrupted; }

    /// What was left of the hold or the timeout when it was interrupted; otherwise 0.
    [[nodiscard]] Time remaining() const { return remaining_; }

private:
    detail::Ending ending_;
    Time remaining_;
};

template <class T>
class Outcome : public Outcome<void> {
public:
    using Outcome<void>::Outcome;
    explicit Outcome(T value) : Outcome<void>(detail::Ending::completed, 0), value_(std::move(value)) {}

    T& operator*() {
        if (!value_) [[unlikely]] {
            detail::fail("a wait that timed out or was interrupted has no value; test its outcome first");
        }
        return *value_;
    }
    T* operator->() { return &**this; }

private:
    std::optional<T> value_;
};

namespace detail {

template <class D>
concept Duration = Distribution<D> || (std::is_arithmetic_v<D> && !std::same_as<D, bool>);

template <class D>
concept DrawsBeyond = requires(const D& distribution, Generator& generator) { distribution.beyond(generator, 0.0); };

/// The duration of a timer that is drawn, with the place in the model's source that asked for it.
template <class D>
struct Drawn : TimerOrigin {
    Drawn(D law, std::source_location where) : TimerOrigin{where}, distribution(std::move(law)) {}

    D distribution;
};

template <class Limit>
inline constexpr bool is_drawn = false;
template <class D>
inline constexpr bool is_drawn<Drawn<D>> = true;

/// What a wait keeps of a duration.
template <Duration D>
auto limit_of(D duration, [[maybe_unused]] std::source_location site) {
    if constexpr (Distribution<D>) {
        return Drawn<D>{std::move(duration), site};
    } else {
        return duration;
    }
}

template <class D>
using LimitOf = std::conditional_t<Distribution<D>, Drawn<D>, D>;

template <Distribution D>
Time redraw_duration(const TimerOrigin& timer, Generator& generator, Time age, [[maybe_unused]] Time present) {
    const D& distribution = static_cast<const Drawn<D>&>(timer).distribution;
    if constexpr (DrawsBeyond<D>) {
        return distribution.beyond(generator, age);
    } else {
        // The draw in force has the wanted law too, so keeping it when rejection fails adds no bias.
        for (int attempt = 0; attempt < 32; ++attempt) {
            if (const auto duration = static_cast<Time>(distribution(generator)); duration > age) {
                return duration;
            }
        }
        return present;
    }
}

template <Distribution D>
Time draw_duration(const TimerOrigin& timer, Generator& generator) {
    return static_cast<Time>(static_cast<const Drawn<D>&>(timer).distribution(generator));
}

template <Distribution D>
LawView view_duration(const TimerOrigin& timer) {
    const D& distribution = static_cast<const Drawn<D>&>(timer).distribution;
    const LawView view = view_of(distribution);
    if (view.law == nullptr) {
        return {&law_of<D>, &distribution};
    }
    return view.law->kind == Law::Kind::empirical ? empirical_timer(view) : view;
}

template <Distribution D>
inline constexpr TimerType timer_type_of{&draw_duration<D>, &redraw_duration<D>, &view_duration<D>};

/// A point in time, where a duration is expected.
struct Moment {
    Time time;
};

/// A Duration, as the type of a forwarding reference.
template <class Given>
concept GivenDuration = Duration<std::decay_t<Given>>;

template <class Given>
auto limit_from(Given&& duration, std::source_location site) {
    refuse_if_destroyed_twice<Given>();
    return limit_of<std::decay_t<Given>>(std::forward<Given>(duration), site);
}

struct PromiseBase;
struct NoTimer {};
struct Unused {};
struct NoResult {};

/// When a timer that starts now ends.
template <class Limit>
Time end_of(const Limit& limit) {
    Core& kernel = *current_core;
    if constexpr (std::same_as<Limit, Moment>) {
        return checked(limit.time, limit.time >= kernel.state.now, "hold_until() needs a time that is not past");
    } else if constexpr (std::same_as<Limit, Drawn<Exponential>>) {
        // The kernel and its clock are read after the draw, so that neither need outlast the draw's rare call.
        const Time duration = limit.distribution(kernel.generator);
        return current_core->state.now + duration;
    } else {
        Time duration = 0;
        if constexpr (is_drawn<Limit>) {
            // A timer is redrawn as a whole, so a draw() inside its distribution must not be forced.
            ForcingHook* const hook = std::exchange(kernel.forcing_hook, nullptr);
            duration = static_cast<Time>(limit.distribution(kernel.generator));
            kernel.forcing_hook = hook;
        } else {
            duration = static_cast<Time>(limit);
        }
        return kernel.state.now + checked(duration, duration >= 0, "a duration must be 0 or more");
    }
}

/// Puts `process` in the calendar. `limit` must stay in place until the timer ends.
template <class Limit>
void start_timer(Core& kernel, ProcessRecord& process, const Limit& limit, Time end) {
    if constexpr (is_drawn<Limit>) {
        process.timer_type = &timer_type_of<decltype(limit.distribution)>;
        process.timer = &limit;
        if constexpr (!std::same_as<Limit, Drawn<Exponential>>) {
            process.since = kernel.state.now;
        }
    } else {
        process.timer_type = nullptr;
    }
    kernel.schedule(process, end);
}

[[noreturn, gnu::cold]] void fail_wait_outside_process();

inline void require_process(const Core& kernel) {
    if (kernel.running == nullptr) [[unlikely]] {
        fail_wait_outside_process();
    }
}

/// Ends the wait of a blocked process early, or fails if the wait is not interruptible.
void deliver_interrupt(Core& kernel, ProcessRecord& process);

/// Gives a dormant process its own timer again. Call before changing the record of another process.
void rouse(Core& kernel, ProcessRecord& process);

/// The request of a wait that only time or `activate()` ends.
template <Status Blocked>
struct Idle {
    static constexpr Status status = Blocked;
    static constexpr bool owns_item = false;

    [[nodiscard]] bool try_now(Core& /*kernel*/) const { return false; }
    void take() const {}
};

/// What `co_await` is applied to.
///
/// A `Request` says how to finish at once (`try_now`), how to join a line (`enlist`, if it is a Waiter) and what the
/// result is (`take`). The timer and interrupts are the same for all requests, and are handled here.
template <class Request, class Limit = NoTimer, bool Interruptible = false>
class [[nodiscard("put co_await before this")]] Wait {
    static constexpr bool in_line = std::derived_from<Request, Waiter>;
    static constexpr bool timed = !std::same_as<Limit, NoTimer>;
    static constexpr Status status = Request::status;
    static constexpr bool may_time_out = timed && status != Status::holding;
    static constexpr bool gives_outcome = Interruptible || may_time_out;
    // A plain hold of random length checks for its process when awaited, and only in a foreign kind of coroutine.
    static constexpr bool checks_process_late = is_drawn<Limit> && status == Status::holding && !Interruptible;
    using Result = decltype(std::declval<Request&>().take());
    static constexpr bool has_result = gives_outcome || !std::is_void_v<Result>;
    static constexpr bool survives_copying = std::is_trivially_destructible_v<Limit> && !Request::owns_item;

public:
    explicit Wait(Request request, Limit limit = {}) : request_(std::move(request)), limit_(std::move(limit)) {
        Core& kernel = core();
        if constexpr (!checks_process_late) {
            require_process(kernel);
        }
        ++kernel.unawaited;
        kernel.newest_wait = reinterpret_cast<std::uintptr_t>(this);
    }

    // Not trivial, so that a wait is made where it is awaited, and is not passed there in registers.
    Wait(const Wait& other) : request_(other.request_), limit_(other.limit_) {}
    Wait(Wait&& other) noexcept : request_(std::move(other.request_)), limit_(std::move(other.limit_)) {}

    /// Gives up after `timeout`, a time or a distribution. The result becomes an Outcome.
    template <GivenDuration Timeout>
        requires(!timed)
    auto within(Timeout&& timeout, std::source_location site = std::source_location::current()) && {
        require_that_nothing_is_lost();
        return Wait<Request, LimitOf<std::decay_t<Timeout>>, Interruptible>{
            std::move(*this).request(), limit_from(std::forward<Timeout>(timeout), site)};
    }

    /// Lets `interrupt()` and preemption end the wait. The result becomes an Outcome.
    auto interruptible() && {
        require_that_nothing_is_lost();
        return Wait<Request, Limit, true>{std::move(*this).request(), std::move(limit_)};
    }

    /// For the wait that takes this one's place.
    Request request() && {
        --current_core->unawaited;
        return std::move(request_);
    }

    bool await_ready() {
        Core& kernel = *current_core;
        kernel.note_awaited(this, survives_copying);
        if constexpr (has_result) {
            result_.is_pending = true;
        }
        if constexpr (Interruptible) {
            if (kernel.running->interrupted) {
                return false;
            }
        }
        const bool met = request_.try_now(kernel);
        if (met) [[likely]] {
            kernel.count_step();
        }
        if constexpr (gives_outcome) {
            met_at_once_ = met;
        }
        return met;
    }

    template <class Promise>
    [[gnu::always_inline]] bool await_suspend(std::coroutine_handle<Promise> /*frame*/) {
        const Time time = end();
        Core& kernel = *current_core;
        if constexpr (checks_process_late && !std::derived_from<Promise, PromiseBase>) {
            require_process(kernel);
        }
        ProcessRecord& process = *kernel.running;
        if (process.interrupted) [[unlikely]] {
            meet_interrupt(kernel, process, time);
            return true;
        }
        if (status == Status::holding && kernel.skip_to(time)) {
            if constexpr (gives_outcome) {
                met_at_once_ = true;
            }
            return false;
        }
        block(kernel, process, time);
        if constexpr (in_line) {
            request_.enlist(kernel);
        }
        return true;
    }

    auto await_resume() {
        if constexpr (has_result) {
            result_.is_pending = false;
        }
        if constexpr (!gives_outcome) {
            return request_.take();
        } else {
            ProcessRecord& process = *current_core->running;
            const Ending ending = met_at_once_ ? Ending::completed : conclude(process);
            if (ending != Ending::completed) {
                return Outcome<Result>{ending, ending == Ending::interrupted ? process.remaining : 0};
            }
            if constexpr (std::is_void_v<Result>) {
                request_.take();
                return Outcome<>{ending, 0};
            } else {
                return Outcome<Result>{request_.take()};
            }
        }
    }

private:
    static constexpr void require_that_nothing_is_lost() {
        static_assert(
            !requires { requires Request::is_met_in_parts; },
            "an all_of() that ended early would lose what it had taken; spawn a process for each part");
    }

    [[nodiscard]] Time end() const {
        if constexpr (timed) {
            return end_of(limit_);
        } else {
            return never;
        }
    }

    void block(Core& kernel, ProcessRecord& process, Time end) {
        process.status = status;
        process.interruptible = Interruptible;
        if constexpr (timed) {
            start_timer(kernel, process, limit_, end);
        }
        if constexpr (in_line) {
            request_.process = &process;
            process.waiter = &request_;
        }
    }

    [[gnu::cold, gnu::noinline]] void meet_interrupt(Core& kernel, ProcessRecord& process, Time end) {
        block(kernel, process, end);
        deliver_interrupt(kernel, process);
    }

    Ending conclude(ProcessRecord& process) {
        if (process.status == Status::cut_short) {
            return Ending::interrupted;
        }
        if (!may_time_out || process.status == Status::ready) {
            return Ending::completed;
        }
        if constexpr (in_line) {
            request_.unlink();
        }
        return Ending::timed_out;
    }

    Request request_;
    [[no_unique_address]] Limit limit_;
    [[no_unique_address]] std::conditional_t<gives_outcome, bool, Unused> met_at_once_{};
    [[no_unique_address]] std::conditional_t<has_result, PendingResult, NoResult> result_;
};

} // namespace detail
} // namespace ramify
