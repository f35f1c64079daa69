#pragma once

// The event calendar, which orders the pending timers.

#include <ramify/detail/arena.hpp>
#include <ramify/detail/record.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>

namespace ramify::detail {

inline constexpr Time never = std::numeric_limits<Time>::infinity();

/// The bits of a time, which is never negative, sort as it does, and integers are quicker to compare.
inline std::uint64_t bits_of(Time time) {
    return std::bit_cast<std::uint64_t>(time);
}

inline bool is_earlier(Time time, Time other) {
    return bits_of(time) < bits_of(other);
}

struct Timer {
    Time time = never;
    std::uint64_t order = UINT64_MAX;
    ProcessRecord* process = nullptr;

    // One wide comparison needs no branch.
    [[nodiscard]] bool before(const Timer& other) const { return key() < other.key(); }

    [[nodiscard]] bool after(const CalendarEntry& other) const {
        return !is_earlier(time, other.due) && (is_earlier(other.due, time) || order > other.order);
    }

private:
    __extension__ using Key = unsigned __int128;
    [[nodiscard]] Key key() const { return Key{bits_of(time)} << 64U | order; }
};

/// The pending events, at most one a process.
///
/// The earliest few are linked in order, so a small model and a process woken for the present instant never meet a
/// heap. The rest are the crowd, all later than the linked ones: in a heap, or in a wheel if they are many.
class Calendar {
public:
    /// With no more processes than this, there is no crowd.
    static constexpr int longest_walk = 16;

    explicit Calendar(Arena& arena) : arena_(arena) {}
    Calendar(const Calendar&) = delete;
    Calendar& operator=(const Calendar&) = delete;

    // Not a Timer, which would be passed in memory and read back wider than it was written.
    void add(ProcessRecord& process, Time time, std::uint64_t order) {
        const Timer timer{time, order, &process};
        const bool is_first = !timer.after(*first_);
        process.order = order;
        process.due = time;
        if (is_first) {
            process.later = std::exchange(first_, &process);
        } else if (crowded_) [[unlikely]] {
            add_crowded(process);
        } else {
            link_behind_first(timer);
        }
    }

    /// Infinite when nothing is pending.
    [[nodiscard]] Time next_time() const { return first_->due; }
    [[nodiscard]] CalendarEntry& next() const { return *first_; }
    [[nodiscard]] ProcessRecord& next_process() const { return static_cast<ProcessRecord&>(*first_); }

    ProcessRecord& pop() {
        ProcessRecord& process = next_process();
        first_ = process.later;
        process.order = 0;
        if (crowded_) [[unlikely]] {
            refill();
        }
        return process;
    }

    void remove(ProcessRecord& process);

    /// Starts again from one timer, which the caller follows with all the others. There must be no crowd.
    void reset_to(ProcessRecord& first) {
        first.later = &end_;
        first_ = &first;
    }

    /// Forgets all timers, and frees the memory that it took for them. The records keep their `due` and `order`.
    void clear();

    /// Draws what remains of every timer that has a distribution.
    void redraw(Generator& generator, Time now);

    [[nodiscard]] std::size_t size() const;

private:
    void link_behind_first(const Timer& timer) {
        CalendarEntry* earlier = first_;
#pragma GCC unroll 1 // unrolled, it is too long to inline, or takes 600 bytes at every wait
        for (int passed = 1; timer.after(*earlier->later); earlier = earlier->later) {
            if (++passed == longest_walk) [[unlikely]] {
                return spill(*timer.process, *earlier);
            }
        }
        timer.process->later = std::exchange(earlier->later, timer.process);
    }

    struct Crowd;

    void add_crowded(ProcessRecord& process);
    void add_near(ProcessRecord& process);
    void spill(ProcessRecord& process, CalendarEntry& last_kept);
    std::size_t move_to_heap(CalendarEntry*& from);
    bool unlink(ProcessRecord& process, CalendarEntry*& chain, std::size_t& taken);
    void refill();
    void take_from_wheel();
    void take_from_heap();
    void fit_wheel();
    void close_wheel();

    CalendarEntry* first_ = &end_;
    CalendarEntry end_{never, UINT64_MAX, &end_};
    Arena& arena_;
    Crowd* crowd_ = nullptr; // made when it is first needed, so that a small model's snapshots are without it
    bool crowded_ = false;
};

} // namespace ramify::detail
