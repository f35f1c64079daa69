#pragma once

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
        while (head_ != tail_) {
            std::destroy_at(slot(head_++));
        }
        release();
    }

    void push(T item) {
        if (tail_ - head_ == capacity_) [[unlikely]] {
            resize(std::max(4U, 2 * capacity_));
        }
        std::construct_at(slot(tail_++), std::move(item));
    }

    [[nodiscard]] bool empty() const { return head_ == tail_; }
    [[nodiscard]] const T& front() const { return *slot(head_); }
    [[nodiscard]] T& front() { return *slot(head_); }
    [[nodiscard]] const T& back() const { return *slot(tail_ - 1); }

    T pop() {
        // After a burst, so that snapshots do not go on copying the room that it took.
        if (capacity_ > 256 && tail_ - head_ < capacity_ / 8) [[unlikely]] {
            resize(capacity_ / 2);
        }
        return take(head_++);
    }

    T pop_back() { return take(--tail_); }

private:
    [[nodiscard]] T* slot(std::uint32_t position) const { return items_ + (position & (capacity_ - 1)); }

    T take(std::uint32_t position) {
        T item = std::move(*slot(position));
        std::destroy_at(slot(position));
        return item;
    }

    [[gnu::noinline]] void resize(std::uint32_t capacity) {
        const std::uint32_t count = tail_ - head_;
        T* const moved = Allocator<T>{}.allocate(capacity);
        for (std::uint32_t index = 0; index < count; ++index) {
            std::construct_at(moved + index, take(head_++));
        }
        release();
        items_ = moved;
        capacity_ = capacity;
        head_ = 0;
        tail_ = count;
    }

    void release() {
        if (items_ != nullptr) {
            Allocator<T>{}.deallocate(items_, capacity_);
        }
    }

    T* items_ = nullptr;
    std::uint32_t capacity_ = 0;
    std::uint32_t head_ = 0;
    std::uint32_t tail_ = 0;
};

/// Least first, and equal items in their order of arrival.
template <class T, class Less>
class StableHeap {
public:
    void push(T item) {
        entries_.push_back({std::move(item), arrivals_++});
        std::push_heap(entries_.begin(), entries_.end(), later);
    }

    [[nodiscard]] const T& front() const { return entries_.front().item; }

    T pop() {
        std::pop_heap(entries_.begin(), entries_.end(), later);
        T item = std::move(entries_.back().item);
        entries_.pop_back();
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
};

} // namespace ramify::detail
