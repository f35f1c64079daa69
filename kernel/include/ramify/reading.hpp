#pragma once

// Reading: the form in which a model gives the kernel a number to watch, such as the length of a queue.

#include <ramify/detail/core.hpp>

#include <concepts>
#include <cstddef>
#include <functional>
#include <type_traits>

namespace ramify {

template <class T, class Order>
class Store;

namespace detail {

void check_captures(const void* function, std::size_t bytes);
void check_variable(const void* address);

/// Notes a count of the model under construction. A model that declares no observables gets these.
void offer_observable(const char* kind, const int& count);

} // namespace detail

/// A number that the kernel reads off the model between instants: a function without arguments, a member variable, or a
/// Store (its size). It must depend on the model's state alone, and change nothing. Variables and stores are cheapest.
class Reading {
public:
    Reading() = default;

    // Implicit, because declarations take any of these as it is
    template <class Function>
        requires(!std::same_as<Function, Reading> && std::is_invocable_r_v<double, const Function&>)
    Reading(const Function& function) {
        if constexpr (std::is_class_v<Function> && std::is_trivially_copyable_v<Function> &&
                      !std::is_empty_v<Function>) {
            detail::check_captures(&function, sizeof function);
        }
        const detail::KernelHeap unwatched;
        function_ = function;
    }

    template <class Number>
        requires std::is_arithmetic_v<Number>
    Reading(const Number& variable) {
        detail::check_variable(&variable);
        if constexpr (std::same_as<Number, int>) {
            count_ = &variable;
        } else if constexpr (std::same_as<Number, double>) {
            amount_ = &variable;
        } else {
            function_ = [&variable] { return static_cast<double>(variable); };
        }
    }

    template <class T, class Order>
    Reading(const Store<T, Order>& store) : count_(&store.items_.size()) {}

    double operator()() const { return count_ != nullptr ? *count_ : amount_ != nullptr ? *amount_ : function_(); }
    explicit operator bool() const { return count_ != nullptr || amount_ != nullptr || function_; }

private:
    const int* count_ = nullptr;
    const double* amount_ = nullptr;
    std::function<double()> function_;
};

} // namespace ramify
