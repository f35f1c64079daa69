#pragma once

// Waits for the first of several things, or for all of them.

#include <ramify/wait.hpp>

#include <array>
#include <optional>
#include <tuple>
#include <variant>

namespace ramify {
namespace detail {

/// The result of a request, with `std::monostate` for none.
template <class Request>
auto result_of_arm(Request& request) {
    if constexpr (std::is_void_v<decltype(request.take())>) {
        request.take();
        return std::monostate{};
    } else {
        return request.take();
    }
}

template <class Request>
using ResultOfArm = decltype(result_of_arm(std::declval<Request&>()));

template <class... Requests>
class Arms : public Several {
    static_assert((std::derived_from<Requests, Waiter> && ...) && !(std::derived_from<Requests, Several> || ...),
                  "give waits at a store, a resource, a level or a signal, join() or wait_until()");

public:
    static constexpr bool owns_item = (Requests::owns_item || ...);

    explicit Arms(Requests... requests) : requests_(std::move(requests)...) {}

protected:
    /// Calls `visit(index, request)` for each, where the index is a constant.
    template <std::size_t Index = 0>
    void for_each(const auto& visit) {
        if constexpr (Index < sizeof...(Requests)) {
            visit(std::integral_constant<std::size_t, Index>{}, std::get<Index>(requests_));
            for_each<Index + 1>(visit);
        }
    }

    template <class Request>
    void enlist_arm(Core& kernel, Request& request) {
        enlisted_[arms.size()] = {&request, Request::status};
        arms = {enlisted_.data(), arms.size() + 1};
        request.process = process;
        request.enlist(kernel);
    }

private:
    std::tuple<Requests...> requests_;
    std::array<Arm, sizeof...(Requests)> enlisted_{};
};

template <class... Requests>
struct FirstOf : Arms<Requests...> {
    using Arms<Requests...>::Arms;

    bool try_now(Core& kernel) {
        this->for_each([&](auto /*index*/, auto& request) {
            this->last_met = this->last_met == nullptr && request.try_now(kernel) ? &request : this->last_met;
        });
        return this->last_met != nullptr;
    }

    void enlist(Core& kernel) {
        this->missing = 1;
        this->for_each([&](auto /*index*/, auto& request) { this->enlist_arm(kernel, request); });
    }

    auto take() {
        std::optional<std::variant<ResultOfArm<Requests>...>> result;
        this->for_each([&](auto index, auto& request) {
            if (&request == this->last_met) {
                result.emplace(std::in_place_index<index()>, result_of_arm(request));
            }
        });
        return std::move(*result); // NOLINT(bugprone-unchecked-optional-access): one was met
    }
};

template <class... Requests>
struct AllOf : Arms<Requests...> {
    static constexpr bool is_met_in_parts = (Requests::changes_model || ...);

    using Arms<Requests...>::Arms;

    bool try_now(Core& kernel) {
        this->missing = sizeof...(Requests);
        // One that is met may make room for one that was tried before it.
        for (std::size_t before = 0; before != this->missing;) {
            before = this->missing;
            this->for_each([&](auto index, auto& request) {
                if (!std::get<index()>(results_) && request.try_now(kernel)) {
                    std::get<index()>(results_).emplace(result_of_arm(request));
                    --this->missing;
                }
            });
        }
        return this->missing == 0;
    }

    void enlist(Core& kernel) {
        this->for_each([&](auto index, auto& request) {
            if (!std::get<index()>(results_)) {
                this->enlist_arm(kernel, request);
            }
        });
    }

    auto take() {
        this->for_each([&](auto index, auto& request) {
            if (!std::get<index()>(results_)) {
                std::get<index()>(results_).emplace(result_of_arm(request));
            }
        });
        return std::apply([](auto&... results) { return std::make_tuple(std::move(*results)...); }, results_);
    }

private:
    std::tuple<std::optional<ResultOfArm<Requests>>...> results_;
};

} // namespace detail

/// Waits for the first of several waits, and gives a `std::variant` whose `index()` says which. The others take
/// nothing, even at a tie. Of those that can be met at once, the first in the list is. For a time limit, add
/// `within()`.
template <class... Requests>
    requires(sizeof...(Requests) > 0)
auto first_of(detail::Wait<Requests>&&... waits) {
    using Request = detail::FirstOf<Requests...>;
    return detail::Wait<Request>{Request{std::move(waits).request()...}};
}

/// Waits in several lines at once until each wait has been met, and gives a `std::tuple` of the results. Each takes
/// what it waits for as soon as it can.
template <class... Requests>
    requires(sizeof...(Requests) > 0)
auto all_of(detail::Wait<Requests>&&... waits) {
    using Request = detail::AllOf<Requests...>;
    return detail::Wait<Request>{Request{std::move(waits).request()...}};
}

} // namespace ramify
