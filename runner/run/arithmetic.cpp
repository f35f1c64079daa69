#include "runner/run/arithmetic.hpp"

#include <ramify/generator.hpp>

#include <bit>
#include <cmath>

namespace ramify::detail {

std::uint64_t arithmetic_digest() {
    static const std::uint64_t digest = [] {
        const volatile std::uint64_t seed = 1; // or the compiler would work it all out, with functions of its own
        Generator generator{seed};
        std::uint64_t sum = 0;
        // Two versions of a function differ for a few arguments in 10,000.
        for (int trial = 0; trial < 30'000; ++trial) {
            const double x = 4 * generator.uniform();
            for (const double value :
                 {std::exp(x), std::log(x), std::pow(x, x), std::log1p(x), std::expm1(x), std::sin(x)}) {
                sum = derive_seed(sum, std::bit_cast<std::uint64_t>(value));
            }
        }
        return sum;
    }();
    return digest;
}

} // namespace ramify::detail
