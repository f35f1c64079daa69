#pragma once

// The faults of compilers that reach coroutines. docs/modelling.md tells users of those that the kernel cannot mend.

#include <string_view>
#include <type_traits>

namespace ramify::detail {

// These constants describe the compiler of a coroutine. A function that reads one must always be inlined, or the linker
// could replace it with the copy that another compiler made for another part of the program.

// Clang does not show a lambda's closure to the promise, so we look for its address in the new frame instead.
#ifdef __clang__
constexpr bool closures_are_hidden = true;
#else
constexpr bool closures_are_hidden = false;
#endif

#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ < 13
constexpr bool is_gcc_12 = true;
#else
constexpr bool is_gcc_12 = false;
#endif

// In a coroutine without locals, GCC 12 puts the condition of `if (co_await x)` ahead of what the handle points at.
constexpr bool handle_may_be_offset = is_gcc_12;

template <class T>
constexpr bool is_closure() {
    return std::string_view{__PRETTY_FUNCTION__}.ends_with(")>]");
}

/// If such an object is made inside a `co_await`, GCC 12 destroys its members twice.
template <class T>
concept DestroyedTwice = is_gcc_12 && std::is_class_v<T> && !std::is_trivially_destructible_v<T> &&
                         (std::is_aggregate_v<T> || is_closure<T>());

/// Call with the type of an argument that may be made inside a `co_await`. A reference passes.
template <class T>
constexpr void refuse_if_destroyed_twice() {
    static_assert(!DestroyedTwice<T>, "GCC 12 destroys a temporary aggregate or lambda twice inside co_await. Give the "
                                      "type a constructor, or pass a named object by reference.");
}

} // namespace ramify::detail
