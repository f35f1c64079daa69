#include <ramify/detail/calendar.hpp>

#include "kernel/redraw.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <utility>

namespace ramify::detail {
namespace {

// Half the depth of a binary heap.
constexpr std::uint32_t arity = 4;

// With more timers than about this, a part of the heap has left the cache by the time that it is needed.
constexpr std::size_t cached_timers = 4096;

/// Field by field: a wide load of fields that were just stored one by one stalls the processor.
void assign(Timer& to, const Timer& from) {
    to.time = from.time;
    to.process = from.process;
    to.order = from.order;
}

Timer timer_of(Appointment& appointment) {
    return {appointment.due, appointment.order, static_cast<ProcessRecord*>(&appointment)};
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

void prefetch(const void* address, std::size_t bytes) {
    for (std::size_t offset = 0; offset <= bytes; offset += 64) {
        __builtin_prefetch(static_cast<const std::byte*>(address) + offset);
    }
}

} // namespace

void Calendar::add_crowded(ProcessRecord& process) {
    if (heap_[0].before(timer_of(process))) {
        push_heap(process);
    } else {
        link_behind_first(timer_of(process));
    }
}

void Calendar::spill(ProcessRecord& process, Appointment& last_kept) {
    move_to_heap(last_kept.later);
    push_heap(process);
}

void Calendar::move_to_heap(Appointment*& from) {
    for (; from != &end_; from = from->later) {
        push_heap(static_cast<ProcessRecord&>(*from));
    }
}

void Calendar::remove(ProcessRecord& process) {
    Appointment** place = &first_;
    for (int passed = 0; *place != &process && *place != &end_; place = &(*place)->later) {
        if (++passed == longest_walk) {
            move_to_heap((*place)->later);
        }
    }
    process.order = 0;
    if (*place == &process) {
        *place = process.later;
        refill();
    } else if (++cancelled_ > heap_size_ / 2) {
        rebuild_heap();
    }
}

std::size_t Calendar::size() const {
    std::size_t count = heap_size_ - cancelled_;
    for (const Appointment* linked = first_; linked != &end_; linked = linked->later) {
        ++count;
    }
    return count;
}

void Calendar::redraw(Generator& generator, Time now) {
    if (heap_size_ == 0) {
        for (Appointment* rest = std::exchange(first_, &end_); rest != &end_;) {
            auto& process = static_cast<ProcessRecord&>(*std::exchange(rest, rest->later));
            add({redrawn(process, generator, now), process.order, &process});
        }
        return;
    }
    move_to_heap(first_);
    for (Timer& timer : std::span{heap_, heap_size_}) {
        if (!cancelled(timer)) {
            timer.time = redrawn(*timer.process, generator, now);
        }
    }
    rebuild_heap();
    refill();
}

void Calendar::make_room() {
    if (heap_size_ + arity > heap_capacity_) [[unlikely]] {
        const std::uint32_t larger = std::max(16U, heap_capacity_ + heap_capacity_ / 2);
        auto* const moved = static_cast<Timer*>(arena_.allocate(larger * sizeof(Timer)));
        std::uninitialized_default_construct_n(moved, larger);
        if (heap_ != nullptr) {
            std::copy_n(heap_, heap_size_, moved);
            arena_.deallocate(heap_, heap_capacity_ * sizeof(Timer));
        }
        heap_ = moved;
        heap_capacity_ = larger;
    }
}

void Calendar::push_heap(ProcessRecord& process) {
    make_room();
    sift_up(heap_size_++, 0, timer_of(process));
}

inline void Calendar::sift_up(std::size_t place, std::size_t top, const Timer& timer) {
    for (; place != top && timer.before(heap_[(place - 1) / arity]); place = (place - 1) / arity) {
        assign(heap_[place], heap_[(place - 1) / arity]);
    }
    assign(heap_[place], timer);
}

// The hole goes all the way down before the timer comes up from there. It belongs near the bottom, so this saves a
// comparison on each level.
inline void Calendar::sift_down(std::size_t place, const Timer& timer) {
    const std::size_t top = place;
    Timer* const heap = heap_;
    for (const std::size_t size = heap_size_; arity * place + 1 < size;) {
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

void Calendar::rebuild_heap() {
    if (std::exchange(cancelled_, 0) != 0) {
        Timer* const end = std::remove_if(heap_, heap_ + heap_size_, cancelled);
        std::fill(end, heap_ + heap_size_, Timer{});
        heap_size_ = static_cast<std::uint32_t>(end - heap_);
    }
    for (std::size_t place = (heap_size_ + arity - 2) / arity; place-- != 0;) {
        sift_down(place, Timer{heap_[place]});
    }
}

// Several at once, so that their processes are fetched from memory side by side, and ahead of their turn.
void Calendar::refill() {
    if (first_ != &end_) {
        return;
    }
    std::array<ProcessRecord*, 12> earliest;
    const std::size_t wanted = heap_size_ > cached_timers ? earliest.size() : 1;
    std::size_t count = 0;
    while (count < wanted && heap_size_ != 0) {
        if (cancelled_ != 0 && cancelled(heap_[0])) {
            --cancelled_;
        } else {
            prefetch(earliest[count++] = heap_[0].process, 128);
        }
        const Timer last = std::exchange(heap_[--heap_size_], {});
        if (heap_size_ != 0) {
            sift_down(0, last);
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

} // namespace ramify::detail
