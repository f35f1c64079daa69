#pragma once

#include <ramify/detail/arena.hpp>
#include <ramify/detail/record.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace ramify::detail {

inline constexpr Time never = std::numeric_limits<Time>::infinity();

struct Timer {
    Time time;
    std::uint64_t order; // priority, then order of scheduling
    ProcessRecord* process;

    [[nodiscard]] bool before(const Timer& other) const {
        return time < other.time || (time == other.time && order < other.order);
    }
};

/// The pending events, at most one a process.
///
/// The earliest few are kept sorted, so a small model and a process woken for the present instant never meet a heap.
/// The rest are in a heap, all later than the sorted ones. A cancelled heap entry stays until it surfaces.
class Calendar {
public:
    void add(Timer timer, Arena& arena) {
        timer.process->order = timer.order;
        timer.process->due = timer.time;
        if (heap_size_ != 0 || sorted_size_ == sorted_.size()) [[unlikely]] {
            add_crowded(timer, arena);
        } else {
            insert_sorted(timer);
        }
    }

    /// Infinite when nothing is pending.
    [[nodiscard]] Time next_time() const { return sorted_size_ != 0 ? sorted_[sorted_size_ - 1].time : never; }

    [[nodiscard]] const ProcessRecord& next_process() const { return *sorted_[sorted_size_ - 1].process; }

    ProcessRecord& pop() {
        ProcessRecord& process = *sorted_[--sorted_size_].process;
        process.order = 0;
        if (heap_size_ != 0 && sorted_size_ == 0) [[unlikely]] {
            refill();
        }
        return process;
    }

    void remove(ProcessRecord& process);

    /// Draws what remains of every timer that has a distribution.
    void redraw(Generator& generator, Time now, Arena& arena);

    [[nodiscard]] std::size_t size() const { return sorted_size_ + heap_size_ - cancelled_; }

private:
    void insert_sorted(const Timer& timer) {
        std::size_t place = sorted_size_++;
        for (; place != 0 && sorted_[place - 1].before(timer); --place) {
            sorted_[place] = sorted_[place - 1];
        }
        sorted_[place] = timer;
    }

    void add_crowded(Timer timer, Arena& arena);
    void append_to_heap(const Timer& timer, Arena& arena);
    void push_heap(Timer timer, Arena& arena);
    void sift_down(std::size_t place, Timer timer);
    void rebuild_heap();
    void refill();

    std::size_t sorted_size_ = 0;
    std::size_t heap_size_ = 0;
    std::size_t heap_capacity_ = 0;
    std::size_t cancelled_ = 0;
    Timer* heap_ = nullptr;
    std::array<Timer, 16> sorted_{}; // latest first
};

} // namespace ramify::detail
