#include "kernel/simulation/engine.hpp"

#include <ramify/detail/use.hpp>

#include <algorithm>

namespace ramify::detail {
namespace {

/// The task that is awaited next finds this as the newest holding of its process.
struct Listener : Holding {
    Listener() {
        kind = Kind::interruptible_use;
        core().running->holdings.push_front(*this);
    }

    Outcome<> outcome{Ending::completed, 0};
};

Task<Outcome<>> listen_to(Task<> use) {
    Listener listener;
    co_await use;
    co_return listener.outcome;
}

} // namespace

Task<Outcome<>> Use::interruptible() && {
    return listen_to(std::move(*this));
}

UseInProgress::UseInProgress() : process_(*core().running) {
    if (!process_.holdings.empty() && process_.holdings.front().kind == Kind::interruptible_use) {
        outcome_ = &static_cast<Listener&>(process_.holdings.front()).outcome;
        return;
    }
    kind = Kind::plain_use;
    process_.holdings.push_front(*this);
    process_.interrupted = process_.interrupt_asked;
}

UseInProgress::~UseInProgress() {
    recount_interrupts(process_);
}

void UseInProgress::report_interrupt(Time work_left) const {
    if (outcome_ == nullptr) {
        fail(
            "use() was interrupted, and it expects only preemption. Add .interruptible() to it, and test its outcome.");
    }
    *outcome_ = {Ending::interrupted, work_left};
}

void report_loss(Core& kernel, ProcessRecord& process, Holding& holding) {
    holding.lost = true;
    if (std::ranges::count(process.holdings, Holding::Kind::plain_use, &Holding::kind) == 0) {
        interrupt_process(kernel, process);
    }
}

} // namespace ramify::detail
