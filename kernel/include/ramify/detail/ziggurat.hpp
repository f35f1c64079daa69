#pragma once

// Fast exponential draws by the ziggurat method.

#include <ramify/generator.hpp>

#include <array>
#include <cstddef>
#include <cstdint>

namespace ramify::detail {

/// Right edges of 256 layers of equal area under exp(-x), widest first (Marsaglia and Tsang's method).
extern const std::array<double, 257> ziggurat_edges;

/// The width of each layer over 2^53.
extern const std::array<double, 256> ziggurat_steps;

[[gnu::cold]] double exponential_outside_core(Generator& generator, std::size_t layer, double x);

/// Exponential with mean 1. One draw gives both the layer and the place in it, and settles 98% of the calls.
inline double unit_exponential(Generator& generator) {
    const std::uint64_t bits = generator();
    const std::size_t layer = bits & 0xffU;
    // The lowest bit is set so that the result is never 0, which lets a geometric draw round up.
    const auto steps = static_cast<double>(static_cast<std::int64_t>((bits >> 11U) | 1U));
    const double x = steps * ziggurat_steps[layer];
    if (x < ziggurat_edges[layer + 1]) [[likely]] {
        return x;
    }
    return exponential_outside_core(generator, layer, x);
}

} // namespace ramify::detail
