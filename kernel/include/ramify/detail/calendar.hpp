#pragma once

#include <ramify/detail/arena.hpp>
#include <ramify/detail/record.hpp>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace ramify::detail {

inline constexpr Time never = std::numeric_limits<Time>::infinity();

struct Timer {
    Time time = never;
    std::uint64_t order = UINT64_MAX; // priority, then order of scheduling
    ProcessRecord* process = nullptr;

    // The bits of a time, which is never negative, sort as it does. One wide comparison needs no branch.
    [[nodiscard]] bool before(const Timer& other) const { return key() < other.key(); }

private:
    __extension__ using Key = unsigned __int128;
    [[nodiscard]] Key key() const { return Key{std::bit_cast<std::uint64_t>(time)} << 64U | order; }
};

/// Field by field: a wide load of fields that were just stored one by one stalls the processor.
inline void assign(Timer& to, const Timer& from) {
    to.time = from.time;
    to.process = from.process;
    to.order = from.order;
}

/// The pending events, at most one a process.
///
/// The earliest few are kept sorted, so a small model and a process woken for the present instant never meet a heap.
/// The rest are in a heap, all later than the sorted ones. A cancelled heap entry stays until it surfaces.
class Calendar {
public:
    Calendar() = default;
    Calendar(const Calendar&) = delete;
    Calendar& operator=(const Calendar&) = delete;

    void add(Timer timer, Arena& arena) {
        timer.process->order = timer.order;
        timer.process->due = timer.time;
        if (heap_size_ != 0 || is_full()) [[unlikely]] {
            add_crowded(timer.time, timer.order, timer.process, arena);
        } else {
            insert_sorted(timer);
        }
    }

    /// Infinite when nothing is pending.
    [[nodiscard]] Time next_time() const { return next_->time; }
    [[nodiscard]] ProcessRecord& next_process() const { return *next_->process; }

    ProcessRecord& pop() {
        ProcessRecord& process = *(next_--)->process;
        process.order = 0;
        if (heap_size_ != 0 && sorted_size() == 0) [[unlikely]] {
            refill();
        }
        return process;
    }

    void remove(ProcessRecord& process);

    /// Draws what remains of every timer that has a distribution.
    void redraw(Generator& generator, Time now, Arena& arena);

    [[nodiscard]] std::size_t size() const { return sorted_size() + heap_size_ - cancelled_; }

private:
    [[nodiscard]] std::size_t sorted_size() const { return static_cast<std::size_t>(next_ - sorted_.data()); }
    [[nodiscard]] bool is_full() const { return next_ == &sorted_.back(); }

    void insert_sorted(Timer timer) {
        Timer* place = next_++;
        if (place == &sorted_[2]) {
            // Each comparison is a toss of a coin, so with so few it is cheaper to make both than to branch on them.
            const std::size_t passes_first = place->before(timer) ? 1 : 0;
            const std::size_t passes_both = place[-1].before(timer) ? 1 : 0;
            assign(place[1], place[0]);
            assign(place[0], *(place - passes_both));
            assign(*(place + 1 - passes_first - passes_both), timer);
            return;
        }
        for (; place->before(timer); --place) {
            assign(place[1], place[0]);
        }
        assign(place[1], timer);
    }

    void add_crowded(Time time, std::uint64_t order, ProcessRecord* process, Arena& arena);
    void make_room(Arena& arena);
    void push_heap(const Timer& timer, Arena& arena);
    void sift_up(std::size_t place, std::size_t top, const Timer& timer);
    void sift_down(std::size_t place, const Timer& timer);
    void rebuild_heap();
    void refill();

    std::uint32_t heap_size_ = 0;
    std::uint32_t heap_capacity_ = 0;
    std::uint32_t cancelled_ = 0;
    Timer* heap_ = nullptr;        // followed by timers that never come, so that every parent has four children
    std::array<Timer, 17> sorted_; // latest first, after one that never comes
    Timer* next_ = sorted_.data();
};

} // namespace ramify::detail
