#include <ramify/detail/calendar.hpp>
#include <ramify/errors.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

namespace ramify::detail {
namespace {

// Four children share two cache lines, and halve the depth of a binary heap.
constexpr std::size_t arity = 4;

bool cancelled(const Timer& timer) {
    return timer.process->order != timer.order;
}

void redraw_timer(Timer& timer, Generator& generator, Time now, Time margin) {
    ProcessRecord& process = *timer.process;
    if (process.redraw == nullptr || timer.time <= now) {
        return;
    }
    // Rounding must not rule out a slot that is still to come, so the age errs on the low side. A draw that has passed
    // is made again; the draw in force has the wanted law too, so keeping it when every attempt fails adds no bias.
    const Time age = std::max(0.0, now - process.since - margin);
    const Time present = timer.time - process.since;
    for (int attempt = 0; attempt < 32; ++attempt) {
        const Time duration = process.redraw(process.distribution, generator, age, present);
        if (duration == present) {
            return;
        }
        checked(duration, duration >= age * (1 - 1e-9), "beyond() must give the whole duration, which exceeds the age");
        if (process.since + duration > now) {
            process.due = timer.time = process.since + duration;
            return;
        }
    }
}

} // namespace

void Calendar::add_crowded(Timer timer, Arena& arena) {
    if ((is_full() ? sorted_[1] : heap_[0]).before(timer)) {
        push_heap(timer, arena);
        return;
    }
    if (is_full()) {
        push_heap(sorted_[1], arena);
        std::shift_left(sorted_.begin() + 1, sorted_.end(), 1);
        --next_;
    }
    insert_sorted(timer);
}

void Calendar::remove(ProcessRecord& process) {
    process.order = 0;
    const std::span sorted{&sorted_[1], sorted_size()};
    if (const auto place = std::ranges::find_if(sorted, cancelled); place != sorted.end()) {
        std::shift_left(place, sorted.end(), 1);
        --next_;
        refill();
    } else if (++cancelled_ > heap_size_ / 2) {
        rebuild_heap();
    }
}

void Calendar::redraw(Generator& generator, Time now, Arena& arena) {
    const std::span sorted{&sorted_[1], sorted_size()};
    const Time margin = now == std::floor(now) ? 0 : now * 0x1p-50;
    next_ = sorted_.data();
    if (heap_size_ == 0) {
        for (Timer timer : sorted) {
            redraw_timer(timer, generator, now, margin);
            insert_sorted(timer);
        }
        return;
    }
    for (const Timer& timer : sorted) {
        append_to_heap(timer, arena);
    }
    for (Timer& timer : std::span{heap_, heap_size_}) {
        if (!cancelled(timer)) {
            redraw_timer(timer, generator, now, margin);
        }
    }
    rebuild_heap();
    refill();
}

void Calendar::append_to_heap(const Timer& timer, Arena& arena) {
    if (heap_size_ == heap_capacity_) {
        const std::size_t larger = std::max<std::size_t>(8, 2 * heap_capacity_);
        auto* const moved = static_cast<Timer*>(arena.allocate(larger * sizeof(Timer)));
        if (heap_ != nullptr) {
            std::copy_n(heap_, heap_size_, moved);
            arena.deallocate(heap_, heap_capacity_ * sizeof(Timer));
        }
        heap_ = moved;
        heap_capacity_ = larger;
    }
    heap_[heap_size_++] = timer;
}

void Calendar::push_heap(Timer timer, Arena& arena) {
    std::size_t place = heap_size_;
    append_to_heap(timer, arena);
    for (; place != 0 && timer.before(heap_[(place - 1) / arity]); place = (place - 1) / arity) {
        heap_[place] = heap_[(place - 1) / arity];
    }
    heap_[place] = timer;
}

void Calendar::sift_down(std::size_t place, Timer timer) {
    for (std::size_t first = arity * place + 1; first < heap_size_; first = arity * place + 1) {
        std::size_t earliest = first;
        for (std::size_t child = first + 1; child < std::min(first + arity, heap_size_); ++child) {
            earliest = heap_[child].before(heap_[earliest]) ? child : earliest;
        }
        if (!heap_[earliest].before(timer)) {
            break;
        }
        heap_[place] = heap_[earliest];
        place = earliest;
    }
    heap_[place] = timer;
}

void Calendar::rebuild_heap() {
    if (std::exchange(cancelled_, 0) != 0) {
        heap_size_ = static_cast<std::size_t>(std::remove_if(heap_, heap_ + heap_size_, cancelled) - heap_);
    }
    for (std::size_t place = (heap_size_ + arity - 1) / arity; place-- != 0;) {
        sift_down(place, heap_[place]);
    }
}

void Calendar::refill() {
    while (sorted_size() == 0 && heap_size_ != 0) {
        const Timer earliest = heap_[0];
        if (--heap_size_ != 0) {
            sift_down(0, heap_[heap_size_]);
        }
        if (cancelled_ != 0 && cancelled(earliest)) {
            --cancelled_;
        } else {
            *++next_ = earliest;
        }
    }
}

} // namespace ramify::detail
