#pragma once

// How a model draws random numbers, from the main stream or from a named one.

#include <ramify/detail/core.hpp>
#include <ramify/distributions.hpp>

#include <string_view>

namespace ramify {

/// Draws from the simulation's main stream.
template <Distribution D>
auto draw(const D& distribution) {
    return distribution(detail::core().generator);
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
        double beyond(Generator& /*main*/, double age) const
            requires requires { distribution.beyond(*own, age); }
        {
            return distribution.beyond(*own, age);
        }
    };

    Generator* generator_;
};

} // namespace ramify
