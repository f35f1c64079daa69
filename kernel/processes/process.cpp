#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"

#include <ramify/process.hpp>

#include <algorithm>
#include <limits>

namespace ramify {
namespace detail {

struct TaskAccess {
    static void start(Process& task, ProcessRecord& process) {
        static_cast<void>(task.await_ready());
        process.active = process.root = std::exchange(task.frame_, {});
        process.name = task.name_;
    }
};

namespace {

std::uint64_t rank_of(int priority) {
    using Limits = std::numeric_limits<std::int16_t>;
    checked(priority, priority >= Limits::min() && priority <= Limits::max(),
            "a priority must be from -32768 to 32767");
    return static_cast<std::uint64_t>(priority - Limits::min()) << 48U;
}

ProcessRecord& spare_record(State& state) {
    if (state.spare != nullptr) {
        return *std::exchange(state.spare, static_cast<ProcessRecord*>(state.spare->later));
    }
    ProcessRecord* const record = std::construct_at(Allocator<ProcessRecord>{}.allocate(1));
    record->next_made = std::exchange(state.made, record);
    return *record;
}

ProcessRecord& running_process() {
    if (core().running == nullptr) {
        fail("no process is running here");
    }
    return *core().running;
}

[[noreturn]] void report_uncaught() {
    try {
        rethrow_kept_exception();
    } catch (const ModelError&) {
        throw;
    } catch (const std::exception& error) {
        fail(std::string{"an exception was not caught: "} + error.what());
    } catch (...) {
        fail("an exception was not caught");
    }
}

} // namespace

void keep_exception() {
    current_core->unawaited = 0;
    current_core->engine->exception = std::current_exception();
}

void rethrow_kept_exception() {
    std::rethrow_exception(std::exchange(current_core->engine->exception, nullptr));
}

void end_process(Core& kernel, ProcessRecord& process) {
    process.id = 0;
    process.status = Status::ended;
    // Destructors of its locals act in its name, so that one can release a resource.
    ProcessRecord* const caller = std::exchange(kernel.running, &process);
    if (caller != nullptr && caller->id != 0) {
        caller->status = Status::ready; // or those destructors would take it to be still in its last wait
    }
    const std::int32_t unawaited = kernel.unawaited;
    process.root.destroy();
    kernel.unawaited = unawaited;
    kernel.running = caller;
    if (process.order != 0) {
        kernel.state.calendar.remove(process);
    }
    while (!process.holdings.empty()) {
        process.holdings.front().give_back(process.holdings.front());
    }
    while (!process.joiners.empty()) {
        kernel.serve(process.joiners.front());
    }
    process.later = std::exchange(kernel.state.spare, &process);
}

void Core::schedule_in_turn(ProcessRecord& process) {
    if (process.order != 0) {
        state.calendar.remove(process);
    }
    schedule(process, state.now);
}

void Core::run_unwatched(Time end, std::uint64_t last_event) {
    struct Watched {
        Core& kernel;
        ~Watched() {
            kernel.unwatched_until = 0;
            kernel.running = nullptr;
        }
    } const again{*this};
    unwatched_until = watches_conditions ? 0 : end;
    unwatched_events = last_event;

    if (state.calendar.next_time() >= end || events >= last_event) {
        return;
    }
    do {
        state.now = state.calendar.next_time();
        begin_instant();
        resume_next();
    } while (is_earlier(state.calendar.next_time(), end) && events < last_event);
    for (; instant_has_more(); resume_next()) {
        count_step();
    }
}

void Core::hand_over(ProcessRecord& process) {
    struct Done {
        Core& kernel;
        ~Done() {
            kernel.running = nullptr;
            kernel.handover = kernel.watches_conditions ? Handover::watch : Handover::none;
        }
    } const done{*this};
    while (handover == Handover::resume) {
        handover = Handover::none;
        process.active.resume();
    }
    if (std::exchange(handover, Handover::none) == Handover::end) {
        if (engine->exception) [[unlikely]] {
            report_uncaught();
        }
        require_awaited();
        end_process(*this, process);
    }
    if (watches_conditions) {
        running = nullptr;
        read_conditions();
    }
}

void Core::serve_arm(const Waiter& arm) {
    auto& several = static_cast<Several&>(*arm.process->waiter);
    several.last_met = &arm;
    if (--several.missing == 0) {
        several.unlink();
        wake(*arm.process);
    }
}

void Core::watch(Condition& condition) {
    state.conditions.push_back(condition);
    watches_conditions = true;
    handover = Handover::watch;
    unwatched_until = 0;
}

void Core::read_conditions() {
    for (auto next = state.conditions.begin(); next != state.conditions.end() && !instant_has_more();) {
        if (auto& condition = static_cast<Condition&>(*next); condition.holds(condition)) {
            serve(condition);
            next = state.conditions.begin(); // an arm of all_of() may wake nobody
        } else {
            ++next;
        }
    }
}

void cut_short(Core& kernel, ProcessRecord& process) {
    if (process.status == Status::for_several) {
        static_cast<const Several*>(process.waiter)->unlink();
    } else if (is_in_line(process.status)) {
        process.waiter->unlink();
    }
    process.remaining = process.order != 0 ? process.due - kernel.state.now : 0;
    kernel.wake(process);
    process.status = Status::cut_short;
}

void deliver_interrupt(Core& kernel, ProcessRecord& process) {
    process.interrupted = process.interrupt_asked = false;
    if (!process.interruptible) {
        fail("process " + in_quotes(readable_name(process.name)) +
             " was interrupted or preempted in a wait that does not expect it. Add .interruptible() to that wait, and "
             "test its outcome.");
    }
    cut_short(kernel, process);
    for (auto next = process.holdings.begin(); next != process.holdings.end();) {
        if (Holding& holding = *next++; holding.lost) {
            holding.give_back(holding);
        }
    }
}

void interrupt_process(Core& kernel, ProcessRecord& process) {
    if (&process == kernel.running || process.status == Status::ready || process.status == Status::cut_short) {
        process.interrupted = true;
    } else {
        deliver_interrupt(kernel, process);
    }
}

void recount_interrupts(ProcessRecord& process) {
    process.interrupted = process.interrupt_asked || std::ranges::any_of(process.holdings, &Holding::lost);
}

} // namespace detail

ProcessRef spawn(Process process, SpawnOptions options) {
    detail::Core& kernel = detail::core();
    const std::uint64_t rank = detail::rank_of(options.priority);
    detail::ProcessRecord& record = detail::spare_record(kernel.state);
    detail::TaskAccess::start(process, record);
    if (!options.name.empty()) {
        const detail::KernelHeap unwatched;
        record.name = kernel.engine->intern(detail::given_name_mark + std::string{options.name});
    }
    record.id = ++kernel.state.spawned;
    record.rank = rank;
    record.interrupted = record.interrupt_asked = false;
    record.in_equilibrium = options.in_equilibrium;
    kernel.wake(record);
    return ProcessRef{record};
}

ProcessRef this_process() {
    return ProcessRef{detail::running_process()};
}

void set_priority(int priority) {
    detail::running_process().rank = detail::rank_of(priority);
}

void ProcessRef::interrupt() const {
    if (!alive()) {
        return;
    }
    detail::rouse(detail::core(), *record_);
    record_->interrupt_asked = true;
    detail::interrupt_process(detail::core(), *record_);
}

void ProcessRef::cancel() const {
    if (!alive()) {
        return;
    }
    if (record_ == detail::core().running) {
        detail::fail("a process cannot cancel itself; end it with co_return");
    }
    detail::rouse(detail::core(), *record_);
    if (detail::ForcingHook* const hook = detail::core().forcing_hook) {
        hook->cancelled(*record_);
    }
    detail::end_process(detail::core(), *record_);
}

} // namespace ramify
