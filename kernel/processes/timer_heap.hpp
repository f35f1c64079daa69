#pragma once

// The heap in which the calendar keeps timers that are not due soon.

#include <ramify/detail/calendar.hpp>

#include <cstddef>
#include <cstdint>

namespace ramify::detail {

inline Timer timer_of(CalendarEntry& entry) {
    return {entry.due, entry.order, static_cast<ProcessRecord*>(&entry)};
}

inline void prefetch(const void* address, std::size_t bytes) {
    for (std::size_t offset = 0; offset <= bytes; offset += 64) {
        __builtin_prefetch(static_cast<const std::byte*>(address) + offset);
    }
}

/// With more timers than about this, some have left the cache by the time that they are needed.
inline constexpr std::size_t cached_timers = 4096;

/// Timers in a heap in the arena. A cancelled one stays until it surfaces.
class TimerHeap {
public:
    explicit TimerHeap(Arena& arena);

    /// Without those that were cancelled.
    [[nodiscard]] std::size_t size() const { return entries_ - cancelled_; }
    [[nodiscard]] bool empty() const { return entries_ == 0; }

    /// It may have been cancelled. If the heap is empty, it never comes.
    [[nodiscard]] const Timer& top() const { return heap_[0]; }

    void push(ProcessRecord& process);

    /// Null if the top had been cancelled.
    ProcessRecord* pop();

    /// Call once the `order` of a process in the heap has been cleared.
    void note_cancelled();

    /// Draws what remains of every timer that has a distribution.
    void redraw(Generator& generator, Time now);

    /// Gives its memory back. It cannot be used after that.
    void free() { arena_.deallocate(heap_, capacity_ * sizeof(Timer)); }

private:
    void grow();
    void sift_up(std::size_t place, std::size_t top, const Timer& timer);
    void sift_down(std::size_t place, const Timer& timer);
    void rebuild();

    Arena& arena_;
    Timer* heap_ = nullptr; // followed by timers that never come, so that every parent has four children
    std::uint32_t entries_ = 0;
    std::uint32_t capacity_ = 0;
    std::uint32_t cancelled_ = 0;
};

} // namespace ramify::detail
