#pragma once

// Stores: queues of items that pass between processes.

#include <ramify/detail/item_order.hpp>
#include <ramify/reading.hpp>
#include <ramify/wait.hpp>

#include <functional>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>

namespace ramify {

inline constexpr int unbounded = std::numeric_limits<int>::max();

namespace detail {

/// The wait for room in a store of any kind.
template <class Into, class T>
struct Put : Waiter {
    static constexpr auto status = Status::for_room;
    static constexpr bool changes_model = true, owns_item = !std::is_trivially_destructible_v<T>;

    Put(Into& into, T offered) : store(&into), item(std::move(offered)) {}
    bool try_now(Core& /*kernel*/) { return store->accept(item); }
    void enlist(Core& /*kernel*/) { store->putters_.push_back(*this); }
    void take() const {}

    /// Ends the wait of `putter`, and gives its item.
    static T item_of(Waiter& putter) {
        core().serve(putter);
        return std::move(static_cast<Put&>(putter).item);
    }

    Into* store;
    T item;
};

} // namespace detail

/// A queue of items, first come first served, that processes can wait on at both ends.
template <class T, class Order = detail::Ring<T>>
class Store : detail::InArena {
    struct Take : detail::Waiter {
        static constexpr auto status = detail::Status::for_item;
        static constexpr bool changes_model = true;

        explicit Take(Store& from) : store(&from) {}
        bool try_now(detail::Core& /*kernel*/) {
            if (store->can_get()) {
                item.emplace(store->get_now()); // not assigned, so that an item may have const members
            }
            return item.has_value();
        }
        void enlist(detail::Core& /*kernel*/) { store->getters_.push_back(*this); }
        T take() { return std::move(*item); } // NOLINT(bugprone-unchecked-optional-access): set before it is woken

        Store* store;
        std::optional<T> item;
    };

    struct Peek : Take {
        static constexpr bool changes_model = false;

        using Take::Take;
        bool try_now(detail::Core& /*kernel*/) { return !this->store->empty(); }
        void enlist(detail::Core& /*kernel*/) { this->store->peekers_.push_back(*this); }
        // One that had to wait was given a copy, as the item may be gone by the time that it runs.
        T take() { return this->item ? Take::take() : T(this->store->items_.front()); }
    };

    using Put = detail::Put<Store, T>;
    friend Put;

public:
    /// With a capacity of 0, an item passes only straight to a process that is waiting for it.
    explicit Store(int capacity = unbounded) : InArena("Store"), capacity_(capacity) {
        detail::checked(capacity, capacity >= 0, "a Store's capacity must be 0 or more");
        detail::offer_observable("store", items_.size());
    }

    /// Adds the item unless the store is full. False means that it was lost.
    bool try_put(T item) {
        if (empty()) [[unlikely]] {
            return put_first(std::move(item));
        }
        return append(item);
    }

    /// Waits for room, then adds the item.
    auto put(T item) {
        detail::refuse_if_destroyed_twice<T>();
        return detail::Wait<Put>{Put{*this, std::move(item)}};
    }

    /// Removes the first item, if there is one.
    std::optional<T> try_get() {
        if (!can_get()) {
            return std::nullopt;
        }
        return get_now();
    }

    /// Waits for an item, and removes it.
    auto get() { return detail::Wait<Take>{Take{*this}}; }

    /// Waits for an item, and gives a copy of the first. It keeps its place until `pop()`, as one in service does.
    auto peek()
        requires std::is_copy_constructible_v<T>
    {
        return detail::Wait<Peek>{Peek{*this}};
    }

    /// Removes the first item, which must exist.
    T pop() {
        require_item();
        if (!putters_.empty()) [[unlikely]] {
            return pop_for_putter();
        }
        return items_.pop();
    }

    [[nodiscard]] const T& front() const {
        require_item();
        return items_.front();
    }

    [[nodiscard]] int size() const { return items_.size(); }
    [[nodiscard]] int capacity() const { return capacity_; }
    [[nodiscard]] bool empty() const { return size() == 0; }
    [[nodiscard]] bool full() const { return size() >= capacity_; }

private:
    friend Reading;

    void require_item() const {
        if (empty()) [[unlikely]] {
            detail::fail("the Store is empty; wait with co_await get() or peek(), or use try_get()");
        }
    }

    [[nodiscard]] bool can_get() const { return !empty() || !putters_.empty(); }
    T get_now() { return empty() ? take_from_putter() : pop(); }

    // Nobody waits for an item at a store that has one.
    bool accept(T& item) { return (empty() && hand_over(item)) || append(item); }
    [[gnu::noinline]] bool put_first(T item) { return accept(item); }

    bool append(T& item) {
        if (full()) [[unlikely]] {
            return false;
        }
        items_.push(std::move(item));
        return true;
    }

    /// Shows the first item to those who wait for one. True if one of them has taken it.
    bool hand_over(T& item) {
        if (!getters_.empty()) {
            give(getters_, std::move(item));
            return true;
        }
        if constexpr (std::is_copy_constructible_v<T>) {
            while (capacity_ != 0 && !peekers_.empty()) {
                give(peekers_, item);
            }
        }
        return false;
    }

    static void give(detail::WaitList& line, T item) {
        auto& taker = static_cast<Take&>(line.front());
        taker.item.emplace(std::move(item));
        detail::core().serve(taker);
    }

    [[gnu::noinline]] T pop_for_putter() {
        T item = items_.pop();
        items_.push(take_from_putter());
        return item;
    }

    T take_from_putter() { return Put::item_of(putters_.front()); }

    int capacity_;
    Order items_;
    detail::WaitList getters_, peekers_, putters_;
};

/// A store whose first item is the least; equal items are first come first served. An arrival can overtake a peeked
/// item, so serve from it with `get()`.
template <class T, class Less = std::less<T>>
using PriorityStore = Store<T, detail::StableHeap<T, Less>>;

} // namespace ramify
