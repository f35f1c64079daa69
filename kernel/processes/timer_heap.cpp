#include "kernel/processes/timer_heap.hpp"

#include "kernel/processes/redraw.hpp"

#include <algorithm>
#include <memory>
#include <span>
#include <utility>

namespace ramify::detail {
namespace {

// Half the depth of a binary heap.
constexpr std::uint32_t arity = 4;

/// Field by field: a wide load of fields that were just stored one by one stalls the processor.
void assign(Timer& to, const Timer& from) {
    to.time = from.time;
    to.process = from.process;
    to.order = from.order;
}

bool cancelled(const Timer& timer) {
    return timer.process->order != timer.order;
}

/// Which timer is earlier is a toss of a coin, so it is picked by arithmetic: a branch would be mispredicted.
const Timer* earlier(const Timer* first, const Timer* second) {
    const auto* const base = reinterpret_cast<const std::byte*>(first);
    const std::ptrdiff_t distance = reinterpret_cast<const std::byte*>(second) - base;
    return reinterpret_cast<const Timer*>(base + (distance & -static_cast<std::ptrdiff_t>(second->before(*first))));
}

} // namespace

TimerHeap::TimerHeap(Arena& arena) : arena_(arena) {
    grow();
}

void TimerHeap::grow() {
    const std::uint32_t larger = std::max(16U, capacity_ + capacity_ / 2);
    auto* const moved = static_cast<Timer*>(arena_.allocate(larger * sizeof(Timer)));
    std::uninitialized_default_construct_n(moved, larger);
    if (heap_ != nullptr) {
        std::copy_n(heap_, entries_, moved);
        arena_.deallocate(heap_, capacity_ * sizeof(Timer));
    }
    heap_ = moved;
    capacity_ = larger;
}

inline void TimerHeap::sift_up(std::size_t place, std::size_t top, const Timer& timer) {
    for (; place != top && timer.before(heap_[(place - 1) / arity]); place = (place - 1) / arity) {
        assign(heap_[place], heap_[(place - 1) / arity]);
    }
    assign(heap_[place], timer);
}

// The hole goes all the way down before the timer comes up from there. It belongs near the bottom, so this saves a
// comparison on each level.
inline void TimerHeap::sift_down(std::size_t place, const Timer& timer) {
    const std::size_t top = place;
    Timer* const heap = heap_;
    for (const std::size_t size = entries_; arity * place + 1 < size;) {
        const Timer* const first = heap + arity * place + 1;
        if (size > cached_timers) {
            prefetch(heap + std::min(arity * (arity * place + 1) + 1, size), sizeof(Timer) * arity * arity);
        }
        const Timer* const child = earlier(earlier(first, first + 1), earlier(first + 2, first + 3));
        heap[place] = *child;
        place = static_cast<std::size_t>(child - heap);
    }
    sift_up(place, top, timer);
}

void TimerHeap::rebuild() {
    if (std::exchange(cancelled_, 0) != 0) {
        Timer* const end = std::remove_if(heap_, heap_ + entries_, cancelled);
        std::fill(end, heap_ + entries_, Timer{});
        entries_ = static_cast<std::uint32_t>(end - heap_);
    }
    for (std::size_t place = (entries_ + arity - 2) / arity; place-- != 0;) {
        sift_down(place, Timer{heap_[place]});
    }
}

void TimerHeap::push(ProcessRecord& process) {
    if (entries_ + arity > capacity_) [[unlikely]] {
        grow();
    }
    sift_up(entries_++, 0, timer_of(process));
}

ProcessRecord* TimerHeap::pop() {
    ProcessRecord* process = heap_[0].process;
    if (cancelled_ != 0 && cancelled(heap_[0])) {
        --cancelled_;
        process = nullptr;
    }
    const Timer last = std::exchange(heap_[--entries_], {});
    if (entries_ != 0) {
        sift_down(0, last);
    }
    return process;
}

void TimerHeap::note_cancelled() {
    if (++cancelled_ > entries_ / 2) {
        rebuild();
    }
}

void TimerHeap::redraw(Generator& generator, Time now) {
    for (Timer& timer : std::span{heap_, entries_}) {
        if (!cancelled(timer)) {
            timer.time = redrawn(*timer.process, generator, now);
        }
    }
    rebuild();
}

} // namespace ramify::detail
