#pragma once

// FilterStore: a store from which a process takes the first item that suits it.

#include <ramify/store.hpp>

#include <algorithm>
#include <concepts>

namespace ramify {

/// Items in their order of arrival. A filter is a function of an item alone: it is asked when the wait begins, and when
/// an item arrives. A process that finds nothing to suit it does not hold up those behind it.
template <class T>
class FilterStore : detail::InArena {
    struct Taker : detail::Waiter {
        static constexpr auto status = detail::Status::for_item;
        static constexpr bool changes_model = true;

        T take() { return std::move(*item); } // NOLINT(bugprone-unchecked-optional-access): set before it is woken

        bool (*wants)(const Taker&, const T&) = nullptr;
        std::optional<T> item;
    };

    template <class Filter>
    struct Take : Taker {
        static constexpr bool owns_item = !std::is_trivially_destructible_v<Filter>;

        Take(FilterStore& from, Filter given) : store(&from), filter(std::move(given)) {
            this->wants = [](const Taker& self, const T& offered) -> bool {
                return static_cast<const Take&>(self).filter(offered);
            };
        }
        bool try_now(detail::Core& /*kernel*/) { return store->move_out(filter, this->item); }
        void enlist(detail::Core& /*kernel*/) { store->getters_.push_back(*this); }

        FilterStore* store;
        Filter filter;
    };

    using Put = detail::Put<FilterStore, T>;
    friend Put;

public:
    explicit FilterStore(int capacity = unbounded) : InArena("FilterStore"), capacity_(capacity) {
        detail::checked(capacity, capacity >= 0, "a FilterStore's capacity must be 0 or more");
        detail::offer_observable("store", size_);
    }

    /// Adds the item, unless the store is full and nobody waits for such an item. False means that it was lost.
    bool try_put(T item) { return accept(item); }

    /// Waits for room, or for a process that wants the item.
    auto put(T item) {
        detail::refuse_if_destroyed_twice<T>();
        return detail::Wait<Put>{Put{*this, std::move(item)}};
    }

    /// Removes the first item for which `filter(item)` is true, if there is one.
    std::optional<T> try_get(const std::predicate<const T&> auto& filter) {
        std::optional<T> item;
        move_out(filter, item);
        return item;
    }

    /// Waits for such an item, and removes it.
    template <std::predicate<const T&> Filter>
    auto get(Filter&& filter) {
        detail::refuse_if_destroyed_twice<Filter>();
        using Request = Take<std::decay_t<Filter>>;
        return detail::Wait<Request>{Request{*this, std::forward<Filter>(filter)}};
    }

    /// A reference, so that a declaration can take it as a variable.
    [[nodiscard]] const int& size() const { return size_; }
    [[nodiscard]] int capacity() const { return capacity_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }
    [[nodiscard]] bool full() const { return size_ >= capacity_; }

private:
    bool accept(T& item) {
        for (detail::Waiter& waiter : getters_) {
            if (auto& taker = static_cast<Taker&>(waiter); taker.wants(taker, item)) {
                taker.item.emplace(std::move(item));
                detail::core().serve(taker);
                return true;
            }
        }
        if (full()) {
            return false;
        }
        items_.push_back(std::move(item));
        ++size_;
        return true;
    }

    // The item of a process that waits for room counts too, or a store full of unwanted items would block both.
    bool move_out(const auto& filter, std::optional<T>& item) {
        const auto suits = [&](const T& one) -> bool { return filter(one); };
        if (const auto stored = std::ranges::find_if(items_, suits); stored != items_.end()) {
            item.emplace(std::move(*stored));
            items_.erase(stored);
            if (putters_.empty()) {
                --size_;
            } else {
                items_.push_back(Put::item_of(putters_.front()));
            }
            return true;
        }
        for (detail::Waiter& putter : putters_) {
            if (suits(static_cast<Put&>(putter).item)) {
                item.emplace(Put::item_of(putter));
                return true;
            }
        }
        return false;
    }

    int capacity_;
    int size_ = 0;
    List<T> items_;
    detail::WaitList getters_, putters_;
};

} // namespace ramify
