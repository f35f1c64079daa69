#pragma once

// The timing wheel in which the calendar keeps its timers when they are very many.

#include "kernel/processes/timer_heap.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

namespace ramify::detail {

/// A ring of buckets, each for a short stretch of the time to come, as in Brown's calendar queue. A bucket is a chain
/// of processes in no order. A closed wheel has passed every time.
class TimerWheel {
public:
    /// Every chain ends at `end`, which must follow itself.
    TimerWheel(Arena& arena, CalendarEntry& end) : arena_(arena), end_(&end) {}

    /// `buckets` must be a power of two.
    void open(std::size_t buckets, Time start, Time width) {
        auto* const ring = static_cast<CalendarEntry**>(arena_.allocate(buckets * sizeof(CalendarEntry*)));
        std::uninitialized_fill_n(ring, buckets, end_);
        ring_ = {ring, buckets};
        start_ = start;
        per_time_ = 1 / width;
        next_ = 0;
    }

    /// The buckets must have been emptied.
    void close() {
        arena_.deallocate(static_cast<void*>(ring_.data()), ring_.size_bytes());
        ring_ = {};
    }

    [[nodiscard]] bool is_open() const { return !ring_.empty(); }
    [[nodiscard]] std::span<CalendarEntry*> buckets() const { return ring_; }
    [[nodiscard]] Time width() const { return 1 / per_time_; }

    [[nodiscard]] bool has_passed(Time time) const { return !is_open() || place(time) < static_cast<double>(next_); }

    /// For a time that the wheel has not passed. Null if it is more than a turn ahead.
    [[nodiscard]] CalendarEntry** bucket_for(Time time) const {
        const double at = place(time);
        return at < static_cast<double>(next_ + std::ssize(ring_)) ? &bucket(static_cast<std::int64_t>(at)) : nullptr;
    }

    /// Passes the next bucket, and gives what was in it.
    CalendarEntry* advance() {
        if (ring_.size() > cached_timers) {
            // Each link is fetched two buckets before the next is read from it. GCC would drop these from a loop.
            fetch(bucket(next_ + 12));
            fetch(bucket(next_ + 10)->later);
            fetch(bucket(next_ + 8)->later->later);
            fetch(bucket(next_ + 6)->later->later->later);
            fetch(bucket(next_ + 4)->later->later->later->later);
            fetch(bucket(next_ + 2)->later->later->later->later->later);
        }
        return std::exchange(bucket(next_++), end_);
    }

private:
    // Rounding keeps the order of times, so a later bucket never holds an earlier timer.
    [[nodiscard]] double place(Time time) const { return (time - start_) * per_time_; }

    [[nodiscard]] CalendarEntry*& bucket(std::int64_t place) const {
        return ring_[static_cast<std::size_t>(place) & (ring_.size() - 1)];
    }

    static void fetch(const CalendarEntry* entry) { prefetch(entry, 128); }

    Arena& arena_;
    CalendarEntry* end_;
    std::span<CalendarEntry*> ring_;
    Time start_ = 0;
    double per_time_ = 0;
    std::int64_t next_ = 0;
};

} // namespace ramify::detail
