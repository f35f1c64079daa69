#include "kernel/stratified_redraw.hpp"

#include "kernel/redraw.hpp"

#include <span>

namespace ramify::detail {
namespace {

std::uint64_t to_wheel(double turns) {
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(turns * 0x1p62)) << 2U;
}

double to_turns(std::uint64_t place) {
    return static_cast<double>(static_cast<std::int64_t>(place >> 2U)) * 0x1p-62;
}

} // namespace

// Nothing but the earliest timer may depend on the times, so the shares follow the records and not the calendar.
StratifiedRedraw::StratifiedRedraw(Core& kernel, double turn) {
    const State& state = kernel.state;
    std::size_t runners = 0;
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
        earliest = process->due < earliest_due ? runners : earliest;
        earliest_due = std::min(earliest_due, process->due);
        total_rate += 1 / duration->mean();
        pending_[runners++] = {process, duration->mean(), total_rate};
    }
    if (process != nullptr || runners < 2 || turn == 0 || total_rate == never) {
        timers_ = state.calendar.size();
        return;
    }
    timers_ = runners + others;
    runners_ = runners;
    total_rate_ = total_rate;
    first_mean_ = 1 / total_rate;
    step_ = to_wheel(turn);
    const Runner& own = pending_[earliest];
    place_ = to_wheel((own.share_end - kernel.generator.uniform() / own.mean) * first_mean_);
}

void StratifiedRedraw::redraw(Core& kernel) {
    Calendar& calendar = kernel.state.calendar;
    const Time now = kernel.state.now;
    if (runners_ == 0) {
        return calendar.redraw(kernel.generator, now);
    }
    place_ += step_;
    const double place = to_turns(place_) * total_rate_;
    std::size_t winner = 0;
    for (const Runner& runner : std::span{pending_}.first(runners_ - 1)) {
        winner += place > runner.share_end ? 1 : 0;
    }
    // The time of the first is independent of who wins, and the others have no memory of it.
    const Time first = now + unit_exponential(kernel.generator) * first_mean_;
    pending_[winner].process->due = first;
    calendar.reset_to(*pending_[winner].process);
    for (std::size_t loser = 0; loser + 1 < runners_; ++loser) {
        const Runner& runner = pending_[loser + (loser >= winner ? 1 : 0)];
        calendar.add(*runner.process, first + unit_exponential(kernel.generator) * runner.mean, runner.process->order);
    }
    for (const Runner& other : std::span{pending_}.last(timers_ - runners_)) {
        calendar.add(*other.process, redrawn(*other.process, kernel.generator, now), other.process->order);
    }
}

} // namespace ramify::detail
