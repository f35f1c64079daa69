#pragma once

// A distribution of any type as a short list of values and chances, for sums over its law.

#include <ramify/detail/law.hpp>
#include <ramify/random.hpp>

#include <functional>
#include <vector>

namespace ramify::detail {

struct Outcomes {
    struct Outcome {
        double value, chance;
    };

    // Implicit, because a number or a distribution is given as it is
    Outcomes(double constant = 0) : all{{constant, 1}} {}

    template <class D>
        requires(!std::same_as<D, Outcomes> && Distribution<D>)
    Outcomes(const D& distribution)
        : Outcomes(view_of(distribution), [&](Generator& generator) -> double { return distribution(generator); }) {}

    /// From the tail of `law` if that is known, and else from a fixed sample. Values below 0 count as 0.
    Outcomes(LawView law, const std::function<double(Generator&)>& sample);

    [[nodiscard]] double mean() const;

    /// The moment generating function, less 1: that keeps its digits near 0.
    [[nodiscard]] double excess_moment(double tilt) const;

    std::vector<Outcome> all;     // by rising value
    bool is_heavy_tailed = false; // its tail falls more slowly than any exponential, and the list stops short
};

} // namespace ramify::detail
