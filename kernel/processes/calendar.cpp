#include <ramify/detail/calendar.hpp>

#include "kernel/processes/redraw.hpp"
#include "kernel/processes/timer_heap.hpp"
#include "kernel/processes/timer_wheel.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <new>
#include <utility>

namespace ramify::detail {
namespace {

constexpr std::size_t fewest_in_a_wheel = 8;
constexpr double timers_a_bucket = 3;
constexpr std::size_t shortest_count = 1024;

// A longer chain of ties leaves the cache, and following it is then slower than the heap.
constexpr std::size_t most_ties = 1024;

bool within_twice(double a, double b) {
    return a <= 2 * b && b <= 2 * a;
}

} // namespace

/// Measures the pace at which timers come due, to which the wheel is fitted.
class PaceMeter {
public:
    /// Timers and buckets both count toward `length`, so a wheel that is mostly empty is soon replaced.
    PaceMeter(Time start, std::size_t length) : start_(start), reached_(start), length_(length) {}

    void count_bucket() { ++buckets_; }

    void count_timer(Time due) {
        ++timers_;
        instants_ += std::exchange(reached_, due) != due ? 1U : 0U;
    }

    [[nodiscard]] bool is_over() const { return timers_ + buckets_ >= length_; }
    [[nodiscard]] Time reached() const { return reached_; }

    /// 0 if no wheel would do.
    [[nodiscard]] Time bucket_width() const {
        const Time width = timers_a_bucket * (reached_ - start_) / static_cast<double>(timers_);
        return timers_ < most_ties * instants_ && width > 0 && std::isnormal(width) ? width : 0;
    }

private:
    Time start_, reached_;
    std::size_t length_;
    std::size_t timers_ = 0, instants_ = 0, buckets_ = 0;
};

/// Every linked timer is one that the wheel has passed. The heap takes what neither the list nor the wheel can, so a
/// wheel that fits badly costs time but never order.
struct Calendar::Crowd {
    TimerHeap heap;
    TimerWheel wheel;
    std::size_t in_wheel = 0;
    PaceMeter pace{never, shortest_count}; // the first only finds the time

    [[nodiscard]] bool heap_is_due() const { return !heap.empty() && wheel.has_passed(heap.top().time); }
};

void Calendar::add_crowded(ProcessRecord& process) {
    Crowd& crowd = *crowd_;
    if (crowd.wheel.has_passed(process.due)) {
        add_near(process);
    } else if (CalendarEntry** const bucket = crowd.wheel.bucket_for(process.due)) {
        process.later = std::exchange(*bucket, &process);
        ++crowd.in_wheel;
    } else {
        crowd.heap.push(process);
    }
}

/// For a timer that the wheel has passed, and that is not the first.
inline void Calendar::add_near(ProcessRecord& process) {
    const Timer timer = timer_of(process);
    if (crowd_->heap.top().before(timer)) {
        crowd_->heap.push(process);
    } else {
        link_behind_first(timer);
    }
}

void Calendar::spill(ProcessRecord& process, CalendarEntry& last_kept) {
    move_to_heap(last_kept.later);
    crowd_->heap.push(process);
}

/// Gives the number moved.
std::size_t Calendar::move_to_heap(CalendarEntry*& from) {
    if (crowd_ == nullptr) {
        crowd_ = new (arena_.allocate(sizeof(Crowd))) Crowd{TimerHeap{arena_}, TimerWheel{arena_, end_}};
    }
    crowded_ = true;
    std::size_t moved = 0;
    for (; from != &end_; from = from->later, ++moved) {
        crowd_->heap.push(static_cast<ProcessRecord&>(*from));
    }
    return moved;
}

/// False if `process` was not in the chain, or has gone to the heap with the tail of a long one.
bool Calendar::unlink(ProcessRecord& process, CalendarEntry*& chain, std::size_t& taken) {
    CalendarEntry** place = &chain;
    for (int passed = 0; *place != &process && *place != &end_; place = &(*place)->later) {
        if (++passed == longest_walk) {
            taken += move_to_heap((*place)->later);
        }
    }
    if (*place != &process) {
        return false;
    }
    *place = process.later;
    ++taken;
    return true;
}

void Calendar::remove(ProcessRecord& process) {
    std::size_t taken = 0;
    bool found = false;
    if (!crowded_ || crowd_->wheel.has_passed(process.due)) {
        found = unlink(process, first_, taken);
    } else if (CalendarEntry** const bucket = crowd_->wheel.bucket_for(process.due)) {
        found = unlink(process, *bucket, taken);
        crowd_->in_wheel -= taken;
    }
    process.order = 0;
    if (found) {
        refill();
    } else if (crowded_) { // otherwise an error dropped the timer, and the model is being destroyed
        crowd_->heap.note_cancelled();
    }
}

void Calendar::clear() {
    if (crowd_ != nullptr) {
        close_wheel();
        crowd_->heap.free();
        arena_.deallocate(std::exchange(crowd_, nullptr), sizeof(Crowd));
    }
    first_ = &end_;
    crowded_ = false;
}

std::size_t Calendar::size() const {
    std::size_t count = crowded_ ? crowd_->heap.size() + crowd_->in_wheel : 0;
    for (const CalendarEntry* linked = first_; linked != &end_; linked = linked->later) {
        ++count;
    }
    return count;
}

void Calendar::redraw(Generator& generator, Time now) {
    if (!crowded_) {
        for (CalendarEntry* rest = std::exchange(first_, &end_); rest != &end_;) {
            auto& process = static_cast<ProcessRecord&>(*std::exchange(rest, rest->later));
            add(process, redrawn(process, generator, now), process.order);
        }
        return;
    }
    move_to_heap(first_);
    close_wheel();
    crowd_->heap.redraw(generator, now);
    refill();
}

void Calendar::refill() {
    while (first_ == &end_ && crowded_) {
        Crowd& crowd = *crowd_;
        if (crowd.pace.is_over()) [[unlikely]] {
            fit_wheel();
        }
        if (crowd.heap_is_due() || !crowd.wheel.is_open()) {
            take_from_heap();
        } else {
            take_from_wheel();
        }
        if (crowd.heap.empty() && crowd.in_wheel == 0) [[unlikely]] {
            close_wheel();
            crowded_ = false;
        }
    }
}

inline void Calendar::take_from_wheel() {
    Crowd& crowd = *crowd_;
    crowd.pace.count_bucket();
    // The newest comes first, so timers that tie each go to the front, and need no search.
    for (CalendarEntry* chain = crowd.wheel.advance(); chain != &end_;) {
        auto& process = static_cast<ProcessRecord&>(*std::exchange(chain, chain->later));
        prefetch(process.active.handle.address(), 128);
        --crowd.in_wheel;
        crowd.pace.count_timer(process.due);
        if (timer_of(process).after(*first_)) {
            add_near(process);
        } else {
            process.later = std::exchange(first_, &process);
        }
    }
    // The heap may have timers for the same stretch.
    for (CalendarEntry** place = &first_; crowd.heap_is_due() && *place != &end_;) {
        if (crowd.heap.top().after(**place)) {
            place = &(*place)->later;
        } else if (ProcessRecord* const process = crowd.heap.pop()) {
            process->later = std::exchange(*place, process);
            crowd.pace.count_timer(process->due);
        }
    }
}

// Several at once, so that their processes are fetched from memory side by side, and ahead of their turn.
void Calendar::take_from_heap() {
    Crowd& crowd = *crowd_;
    std::array<ProcessRecord*, 12> earliest;
    const std::size_t wanted = crowd.heap.size() > cached_timers ? earliest.size() : 1;
    std::size_t count = 0;
    while (count < wanted && crowd.heap_is_due()) {
        const Time due = crowd.heap.top().time;
        if (ProcessRecord* const process = crowd.heap.pop()) {
            crowd.pace.count_timer(due);
            prefetch(earliest[count++] = process, 128);
        }
    }
    while (count != 0) {
        ProcessRecord& process = *earliest[--count];
        process.later = std::exchange(first_, &process);
        if (wanted > 1) {
            prefetch(process.active.handle.address(), 128);
        }
    }
}

/// Fits the wheel to the pace, and starts to measure that anew. The list must be empty.
void Calendar::fit_wheel() {
    Crowd& crowd = *crowd_;
    const std::size_t timers = size();
    const std::size_t buckets = std::bit_ceil(timers);
    const Time width = timers >= fewest_in_a_wheel ? crowd.pace.bucket_width() : 0;
    if (!within_twice(static_cast<double>(buckets), static_cast<double>(crowd.wheel.buckets().size())) ||
        !within_twice(width, crowd.wheel.width())) {
        close_wheel();
        if (width != 0) {
            crowd.wheel.open(buckets, crowd.pace.reached(), width);
        }
    }
    crowd.pace = {crowd.pace.reached(), std::max(shortest_count, timers)};
}

void Calendar::close_wheel() {
    if (crowd_->wheel.is_open()) {
        for (CalendarEntry*& chain : crowd_->wheel.buckets()) {
            move_to_heap(chain);
        }
        crowd_->in_wheel = 0;
        crowd_->wheel.close();
    }
}

} // namespace ramify::detail
