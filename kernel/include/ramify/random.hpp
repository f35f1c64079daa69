#pragma once

// How a model draws random numbers, from the main stream or from a named one.

#include <ramify/detail/core.hpp>
#include <ramify/distributions.hpp>

#include <source_location>
#include <string_view>
#include <type_traits>
#include <utility>

namespace ramify {
namespace detail {

template <Distribution D>
[[gnu::noinline]] auto draw_with_hook(const D& distribution, Generator& generator, std::source_location site) {
    using Number = std::remove_cvref_t<decltype(distribution(generator))>;
    const LawView view = view_of(distribution);
    if constexpr (std::is_arithmetic_v<Number>) {
        if (view.law != nullptr) {
            // A draw() inside the distribution is forced only if the whole cannot be.
            ForcingHook*& current = current_core->forcing_hook;
            ForcingHook* const hook = std::exchange(current, view.can_be_forced() ? nullptr : current);
            const Number value = distribution(generator);
            current = hook;
            const double given = hook->drawn(view, site, static_cast<double>(value));
            return given == static_cast<double>(value) ? value : static_cast<Number>(given);
        }
    }
    return distribution(generator);
}

} // namespace detail

/// Draws from the simulation's main stream. Leave `site` out; results name a draw by it.
template <Distribution D>
auto draw(const D& distribution, std::source_location site = std::source_location::current()) {
    detail::Core& kernel = detail::core();
    if (kernel.forcing_hook != nullptr) [[unlikely]] {
        return detail::draw_with_hook(distribution, kernel.generator, site);
    }
    return distribution(kernel.generator);
}

/// A named stream of random numbers, independent of the others. Its draws depend only on the seed and the name, so one
/// part of a model can change without changing the draws of another. Make streams while the model is constructed.
class Stream {
public:
    explicit Stream(std::string_view name);

    /// A distribution that draws from this stream: `hold(arrivals(Exponential{rate}))`, `draw(sizes(Poisson{3}))`.
    template <Distribution D>
    auto operator()(D distribution) const {
        return Bound<D>{distribution, generator_};
    }

private:
    template <class D>
    struct Bound {
        D distribution;
        Generator* own;

        auto operator()(Generator& /*main*/) const { return distribution(*own); }
        [[nodiscard]] detail::LawView law_view() const { return detail::view_of(distribution); }
        double beyond(Generator& /*main*/, double age) const
            requires requires { distribution.beyond(*own, age); }
        {
            return distribution.beyond(*own, age);
        }
    };

    Generator* generator_;
};

} // namespace ramify
