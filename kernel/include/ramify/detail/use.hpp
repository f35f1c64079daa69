#pragma once

// What the `use()` of a Resource and of a SharedProcessor have in common: how interrupts reach it.

#include <ramify/task.hpp>
#include <ramify/wait.hpp>

namespace ramify::detail {

/// What `use()` gives.
class [[nodiscard("co_await this task, or spawn() it")]] Use : public Task<> {
public:
    explicit Use(Task<> task) : Task(std::move(task)) {}

    /// Lets `interrupt()`, and the loss of another resource, end the work. `remaining()` is then the work that is left.
    Task<Outcome<>> interruptible() &&;
};

/// A local of the task behind a Use. Unless that is interruptible, it keeps back the news of lost units until it ends.
class UseInProgress : Holding {
public:
    UseInProgress();
    ~UseInProgress();
    UseInProgress(const UseInProgress&) = delete;
    UseInProgress& operator=(const UseInProgress&) = delete;

    /// Call after an interrupt, and then end the task.
    void report_interrupt(Time work_left) const;

private:
    ProcessRecord& process_;
    Outcome<>* outcome_ = nullptr; // null unless it is interruptible
};

/// Marks a holding as lost to preemption, and interrupts its process when it can be.
void report_loss(Core& kernel, ProcessRecord& process, Holding& holding);

/// All the work of a duration that has not begun.
template <class Limit>
Time whole_work(const Limit& limit) {
    if constexpr (is_drawn<Limit>) {
        return draw_duration<decltype(limit.distribution)>(limit, current_core->generator);
    } else {
        return static_cast<Time>(limit);
    }
}

} // namespace ramify::detail
