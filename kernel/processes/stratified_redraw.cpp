#include "kernel/processes/stratified_redraw.hpp"

#include "kernel/processes/redraw.hpp"
#include "kernel/random/tails.hpp"
#include "kernel/simulation/engine.hpp"

#include <cmath>
#include <span>

namespace ramify::detail {
namespace {

std::uint64_t to_fixed_point(double fraction) {
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(fraction * 0x1p62)) << 2U;
}

double to_fraction(std::uint64_t point) {
    return static_cast<double>(static_cast<std::int64_t>(point >> 2U)) * 0x1p-62;
}

} // namespace

// Nothing but the earliest timer may depend on the times, so the shares follow the records and not the calendar.
StratifiedRedraw::StratifiedRedraw(Core& kernel, double spacing, ProcessRecord* old_timer) {
    const State& state = kernel.state;
    if (old_timer != nullptr && spacing != 0) [[unlikely]] {
        const LawView duration = duration_of(*old_timer);
        old_timer_ = old_timer;
        old_hazard_ = cumulative_hazard(duration, state.now - old_timer->since);
        timers_ = state.calendar.size();
        spacing_ = to_fixed_point(spacing);
        point_ =
            to_fixed_point(-std::expm1(old_hazard_ - cumulative_hazard(duration, old_timer->due - old_timer->since)));
        return;
    }
    std::size_t candidates = 0;
    std::size_t others = 0;
    std::size_t earliest = 0;
    Time earliest_due = never;
    double total_rate = 0;
    ProcessRecord* process = state.made;
    for (std::size_t seen = 0; process != nullptr && seen < most_processes; ++seen, process = process->next_made) {
        if (process->order == 0) {
            continue;
        }
        const Exponential* const duration = exponential_of(*process);
        if (duration == nullptr || !process->moves_factor || duration->mean() == never) {
            pending_[most_processes - ++others].process = process;
            continue;
        }
        earliest = process->due < earliest_due ? candidates : earliest;
        earliest_due = std::min(earliest_due, process->due);
        total_rate += 1 / duration->mean();
        pending_[candidates++] = {process, duration->mean(), total_rate};
    }
    if (process != nullptr || candidates < 2 || spacing == 0 || total_rate == never) {
        timers_ = state.calendar.size();
        return;
    }
    timers_ = candidates + others;
    candidates_ = candidates;
    total_rate_ = total_rate;
    first_mean_ = 1 / total_rate;
    spacing_ = to_fixed_point(spacing);
    const Candidate& own = pending_[earliest];
    point_ = to_fixed_point((own.share_end - kernel.generator.uniform() / own.mean) * first_mean_);
}

void StratifiedRedraw::redraw(Core& kernel) {
    Calendar& calendar = kernel.state.calendar;
    const Time now = kernel.state.now;
    if (candidates_ == 0) {
        return old_timer_ != nullptr ? redraw_with_old_timer(kernel) : calendar.redraw(kernel.generator, now);
    }
    point_ += spacing_;
    const double point = to_fraction(point_) * total_rate_;
    std::size_t selected = 0;
    for (const Candidate& candidate : std::span{pending_}.first(candidates_ - 1)) {
        selected += point > candidate.share_end ? 1 : 0;
    }
    // The time of the first event is independent of which timer ends then, and the others have no memory of it.
    const Time first = now + unit_exponential(kernel.generator) * first_mean_;
    pending_[selected].process->due = first;
    if (kernel.engine->pools != nullptr) {
        calendar.clear(); // it may still have the crowd of processes that are dormant again
    }
    calendar.reset_to(*pending_[selected].process);
    for (std::size_t rest = 0; rest + 1 < candidates_; ++rest) {
        const Candidate& candidate = pending_[rest + (rest >= selected ? 1 : 0)];
        calendar.add(*candidate.process, first + unit_exponential(kernel.generator) * candidate.mean,
                     candidate.process->order);
    }
    for (const Candidate& other : std::span{pending_}.last(timers_ - candidates_)) {
        calendar.add(*other.process, redrawn(*other.process, kernel.generator, now), other.process->order);
    }
}

void StratifiedRedraw::redraw_with_old_timer(Core& kernel) {
    ProcessRecord& process = *old_timer_;
    const Time now = kernel.state.now;
    point_ += spacing_;
    const std::optional<Time> duration =
        outcome_at(duration_of(process), old_hazard_ - std::log1p(-std::min(to_fraction(point_), 1 - 0x1p-53)));
    process.due = duration ? std::max(process.since + *duration, std::nextafter(now, never)) : process.due;
    // Without a type it counts as a fixed timer, whose time the calendar keeps.
    const TimerType* const type = std::exchange(process.timer_type, nullptr);
    kernel.state.calendar.redraw(kernel.generator, now);
    process.timer_type = type;
}

} // namespace ramify::detail
