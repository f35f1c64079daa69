#pragma once

// How the kernel calls Boost's special functions, and goes on where they underflow.

#include <boost/math/special_functions/gamma.hpp>

namespace ramify::detail {

// A part of a result may overflow although the whole is ordinary, as in gamma_q(200, 1e-10).
using InDoubles =
    boost::math::policies::policy<boost::math::policies::promote_double<false>,
                                  boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

/// The logarithm of a smaller chance must come from a series.
inline constexpr double least_safe_chance = 1e-250;

// std::lgamma writes to a global, which threads would share.
inline double log_gamma(double x) {
    return boost::math::lgamma(x, InDoubles{});
}

/// 1 + r(0) + r(0) r(1) + ..., until the terms no longer matter.
double sum_of_series(auto ratio) {
    double sum = 1;
    double term = 1;
    for (int index = 0; std::abs(term) > 1e-17 * sum; ++index) {
        term *= ratio(static_cast<double>(index));
        sum += term;
    }
    return sum;
}

} // namespace ramify::detail
