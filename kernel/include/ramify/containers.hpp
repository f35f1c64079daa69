#pragma once

// Containers and owning pointers whose memory is in the arena, so that snapshots cover it.

#include <ramify/detail/core.hpp>

#include <cstddef>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ramify {

/// Allocates in the running simulation's arena, so that snapshots cover the memory.
template <class T>
struct Allocator {
    using value_type = T;

    Allocator() = default;
    template <class Other>
    Allocator(const Allocator<Other>& /*other*/) noexcept {}

    T* allocate(std::size_t count) {
        static_assert(alignof(T) <= detail::arena_alignment, "the arena aligns to 16 bytes at most");
        return static_cast<T*>(detail::core().state.arena.allocate(bytes(count)));
    }
    void deallocate(T* block, std::size_t count) noexcept {
        detail::current_core->state.arena.deallocate(static_cast<void*>(block), bytes(count));
    }

    friend bool operator==(const Allocator&, const Allocator&) = default;

private:
    static std::size_t bytes(std::size_t count) { return count * sizeof(T); } // NOLINT(bugprone-sizeof-expression)
};

template <class T>
using Vector = std::vector<T, Allocator<T>>;
template <class T>
using Deque = std::deque<T, Allocator<T>>;
template <class T>
using List = std::list<T, Allocator<T>>;
template <class Key, class Less = std::less<Key>>
using Set = std::set<Key, Less, Allocator<Key>>;
template <class Key, class T, class Less = std::less<Key>>
using Map = std::map<Key, T, Less, Allocator<std::pair<const Key, T>>>;
template <class Key, class T, class Hash = std::hash<Key>>
using HashMap = std::unordered_map<Key, T, Hash, std::equal_to<Key>, Allocator<std::pair<const Key, T>>>;
using String = std::basic_string<char, std::char_traits<char>, Allocator<char>>;

namespace detail {

template <class T>
struct ArenaDelete {
    void operator()(T* object) const {
        std::destroy_at(object);
        Allocator<T>{}.deallocate(object, 1);
    }
};

void keep_constant(std::shared_ptr<const void> value);

} // namespace detail

/// `std::unique_ptr` for the arena.
template <class T>
using Owned = std::unique_ptr<T, detail::ArenaDelete<T>>;

template <class T, class... Arguments>
Owned<T> make_owned(Arguments&&... arguments) {
    return Owned<T>(std::construct_at(Allocator<T>{}.allocate(1), std::forward<Arguments>(arguments)...));
}

// GCC 13 and later would warn each caller that the result refers to the argument, which it does not.
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 13
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdangling-reference"
#endif

/// Keeps a copy of a table that never changes outside the arena, where it costs snapshots nothing. It may hold
/// standard containers. Call it while the model is constructed; the copy lives as long as the model.
template <class T>
const T& constant(const T& value) {
    const detail::KernelHeap unwatched;
    const auto kept = std::make_shared<const T>(value);
    detail::keep_constant(kept);
    return *kept;
}

#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 13
#pragma GCC diagnostic pop
#endif

} // namespace ramify
