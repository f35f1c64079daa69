#pragma once

// What the library needs of an Empirical beyond its public functions.

#include <ramify/distributions.hpp>

#include <compare>
#include <vector>

namespace ramify::detail {

struct EmpiricalAccess {
    /// The chance of exceeding a value. Unlike a cumulative chance, it keeps its digits far out in the tail.
    struct Knot {
        double value, survival;
        auto operator<=>(const Knot&) const = default;
    };

    /// The values must not fall, and the survival must go from 1 down to 0.
    static Empirical through(std::vector<Knot> knots);

    /// The least value that is exceeded with a chance of at most `survival`.
    static double quantile(const Empirical& law, double survival);

    /// True if some single value has a chance of its own.
    static bool has_atoms(const Empirical& law);
};

} // namespace ramify::detail
