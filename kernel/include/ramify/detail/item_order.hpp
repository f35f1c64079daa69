#pragma once

// The containers behind stores: one that keeps the order of arrival, and one that gives the least item first.

#include <ramify/containers.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

namespace ramify::detail {

/// First in, first out, in a ring that doubles and halves. A `std::deque` would put 600 bytes in every snapshot of an
/// empty queue.
template <class T>
class Ring {
public:
    Ring() = default;
    Ring(const Ring&) = delete;
    Ring& operator=(const Ring&) = delete;

    ~Ring() {
        while (size_ != 0) {
            take_front();
        }
        release();
    }

    void push(T item) {
        if (size_ == capacity_) [[unlikely]] {
            return grow_and_push(std::move(item));
        }
        std::construct_at(slot(size_++), std::move(item));
    }

    [[nodiscard]] const int& size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }
    [[nodiscard]] const T& front() const { return items_[head_]; }
    [[nodiscard]] T& front() { return items_[head_]; }
    [[nodiscard]] const T& back() const { return *slot(size_ - 1); }
    [[nodiscard]] const T& operator[](int place) const { return *slot(place); }
    [[nodiscard]] T& operator[](int place) { return *slot(place); }

    T pop() {
        if (size_ < shrink_below_) [[unlikely]] {
            return shrink_and_pop();
        }
        return take_front();
    }

    T pop_back() { return take(slot(--size_)); }

private:
    [[nodiscard]] std::uint32_t wrapped(int place) const {
        return (head_ + static_cast<std::uint32_t>(place)) & static_cast<std::uint32_t>(capacity_ - 1);
    }
    [[nodiscard]] T* slot(int place) const { return items_ + wrapped(place); }

    static T take(T* from) {
        T item = std::move(*from);
        std::destroy_at(from);
        return item;
    }

    T take_front() {
        --size_;
        return take(items_ + std::exchange(head_, wrapped(1)));
    }

    // The rare cases finish the job themselves, so that the common one has no value to keep across a call.
    [[gnu::noinline, gnu::cold]] void grow_and_push(T item) {
        resize(std::max(4, 2 * capacity_));
        std::construct_at(slot(size_++), std::move(item));
    }

    /// After a burst, so that snapshots do not go on copying the room that it took.
    [[gnu::noinline, gnu::cold]] T shrink_and_pop() {
        resize(capacity_ / 2);
        return take_front();
    }

    void resize(int capacity) {
        T* const moved = Allocator<T>{}.allocate(static_cast<std::size_t>(capacity));
        for (int place = 0; place < size_; ++place) {
            std::construct_at(moved + place, take(slot(place)));
        }
        release();
        items_ = moved;
        capacity_ = capacity;
        shrink_below_ = capacity > 256 ? capacity / 8 : 0;
        head_ = 0;
    }

    void release() {
        if (items_ != nullptr) {
            Allocator<T>{}.deallocate(items_, static_cast<std::size_t>(capacity_));
        }
    }

    T* items_ = nullptr;
    int size_ = 0;
    int capacity_ = 0;
    int shrink_below_ = 0;
    std::uint32_t head_ = 0;
};

/// Least first, and equal items in their order of arrival.
template <class T, class Less>
class StableHeap {
public:
    void push(T item) {
        entries_.push_back({std::move(item), arrivals_++});
        std::push_heap(entries_.begin(), entries_.end(), later);
        ++size_;
    }

    [[nodiscard]] const int& size() const { return size_; }
    [[nodiscard]] const T& front() const { return entries_.front().item; }

    T pop() {
        std::pop_heap(entries_.begin(), entries_.end(), later);
        T item = std::move(entries_.back().item);
        entries_.pop_back();
        --size_;
        return item;
    }

private:
    struct Entry {
        T item;
        std::uint64_t arrival;
    };

    static bool later(const Entry& a, const Entry& b) {
        return Less{}(b.item, a.item) || (!Less{}(a.item, b.item) && a.arrival > b.arrival);
    }

    Vector<Entry> entries_;
    std::uint64_t arrivals_ = 0;
    int size_ = 0; // an int, so that a Reading can point at it
};

} // namespace ramify::detail
