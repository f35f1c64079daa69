#pragma once

// Processes: how to start, pause, interrupt and end them, and the signals that they wait for.

#include <ramify/task.hpp>
#include <ramify/wait.hpp>

#include <cstdint>
#include <source_location>
#include <string_view>
#include <utility>

namespace ramify {

/// The simulated time.
inline Time now() {
    return detail::core().state.now;
}

/// Waits for a time, or for a draw from a distribution. Prefer the distribution to `hold(draw(...))`: the model does
/// not see that draw, so each copy of a path can have its own. Leave `site` out; results name a timer by it.
template <detail::Duration D>
    requires(!detail::DestroyedTwice<D>)
auto hold(D duration, std::source_location site = std::source_location::current()) {
    using Request = detail::Idle<detail::Status::holding>;
    return detail::Wait<Request, detail::LimitOf<D>>{{}, detail::limit_of(std::move(duration), site)};
}

/// The same for a type that is safe only as a named object.
template <detail::GivenDuration D>
    requires detail::DestroyedTwice<std::decay_t<D>>
auto hold(D&& duration, std::source_location site = std::source_location::current()) {
    using Request = detail::Idle<detail::Status::holding>;
    return detail::Wait<Request, detail::LimitOf<std::decay_t<D>>>{{},
                                                                   detail::limit_from(std::forward<D>(duration), site)};
}

inline auto hold_until(Time time) {
    using Request = detail::Idle<detail::Status::holding>;
    return detail::Wait<Request, detail::Moment>{{}, {time + 0.0}}; // -0 would sort last
}

/// Sleeps until another process calls `activate()`.
inline auto passivate() {
    return detail::Wait<detail::Idle<detail::Status::passive>>{{}};
}

namespace detail {

template <class Test>
struct ConditionOf : Condition {
    static constexpr bool owns_item = !std::is_trivially_destructible_v<Test>;

    explicit ConditionOf(Test given) : test(std::move(given)) {
        holds = [](const Condition& self) -> bool { return static_cast<const ConditionOf&>(self).test(); };
    }
    [[nodiscard]] bool try_now(Core& /*kernel*/) const { return test(); }
    void enlist(Core& kernel) { kernel.watch(*this); }
    void take() const {}

    Test test;
};

struct Join : Waiter {
    static constexpr Status status = Status::for_end;

    explicit Join(ProcessRecord* awaited) : record(awaited) {}
    [[nodiscard]] bool try_now(Core& kernel) const {
        if (record == kernel.running) {
            fail("a process cannot wait for its own end");
        }
        return record == nullptr;
    }
    void enlist(Core& kernel) {
        rouse(kernel, *record);
        record->joiners.push_back(*this);
    }
    void take() const {}

    ProcessRecord* record; // null if it has ended
};

} // namespace detail

/// Waits until `condition()` is true, which it then still is. It is read now and at the end of each instant, and must
/// change nothing. To wait for a time, use `hold_until`.
template <class Test>
    requires std::predicate<const std::decay_t<Test>&>
auto wait_until(Test&& condition) {
    detail::refuse_if_destroyed_twice<Test>();
    using Request = detail::ConditionOf<std::decay_t<Test>>;
    return detail::Wait<Request>{Request{std::forward<Test>(condition)}};
}

/// Sets the running process's turn within an instant, from its next wait on. Lower goes first.
void set_priority(int priority);

/// Refers to a process. It stays safe to use after the process has ended.
class ProcessRef {
public:
    ProcessRef() = default;
    explicit ProcessRef(detail::ProcessRecord& record) : record_(&record), id_(record.id) {}

    [[nodiscard]] bool alive() const { return record_ != nullptr && record_->id == id_; }

    /// Ends a `passivate()`. Does nothing to a process that is not passive.
    void activate() const {
        if (alive() && record_->status == detail::Status::passive && record_ != detail::core().running) {
            detail::core().wake(*record_);
        }
    }

    /// Ends the process's wait early; that wait must be `interruptible()`. If the wait has already been met in this
    /// instant, the next one ends instead. Does nothing to a process that has ended.
    void interrupt() const;

    /// Ends another process now. Its locals are destroyed and its resources released. If its wait has already been met
    /// in this instant, that stands: an item or an amount that it was given ends with it.
    void cancel() const;

    /// Waits until the process has finished or been cancelled.
    auto join() const { // NOLINT(modernize-use-nodiscard): Wait is
        return detail::Wait<detail::Join>{detail::Join{alive() ? record_ : nullptr}};
    }

    friend bool operator==(const ProcessRef&, const ProcessRef&) = default;

private:
    friend class Resource;

    detail::ProcessRecord* record_ = nullptr;
    std::uint64_t id_ = 0;
};

struct SpawnOptions {
    std::string_view name{}; ///< For traces and errors. By default, the name of the function.
    int priority = 0;        ///< Events of one instant run by priority, lower first, then in order of scheduling.

    /// A promise that the process draws its first state from its steady state, so that the warm-up need not outlast its
    /// timers.
    bool in_equilibrium = false;
};

/// Starts a process in the present instant, after the caller has paused.
ProcessRef spawn(Process process, SpawnOptions options = {});

ProcessRef this_process();

/// Wakes the processes that are waiting for it. It has no memory: a process that comes later waits for the next one.
class Signal : detail::InArena {
    struct Request : detail::Waiter {
        explicit Request(detail::WaitList& list) : line(&list) {}
        [[nodiscard]] bool try_now(detail::Core& /*kernel*/) const { return false; }
        void enlist(detail::Core& /*kernel*/) { line->push_back(*this); }
        void take() const {}

        detail::WaitList* line;
    };

public:
    Signal() : InArena("Signal") {}

    auto wait() { return detail::Wait<Request>{Request{line_}}; }

    /// Wakes the process that has waited longest, if there is one.
    void notify_one() {
        if (!line_.empty()) {
            detail::core().serve(line_.front());
        }
    }

    void notify_all() {
        while (!line_.empty()) {
            notify_one();
        }
    }

private:
    detail::WaitList line_;
};

} // namespace ramify
