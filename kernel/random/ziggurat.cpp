#include <ramify/detail/ziggurat.hpp>

#include <cmath>

namespace ramify::detail {
namespace {

// Where the tail begins, for 256 layers (Marsaglia and Tsang, 2000).
constexpr double tail_start = 7.69711747013104972;

// The tables are made at compile time, so they are the same with every C library and ready before any static object.

constexpr long double exp_of_minus(long double x) {
    long double sum = 1;
    long double term = 1;
    for (int order = 1; order < 60; ++order) {
        term *= x / order;
        sum += term;
    }
    return 1 / sum;
}

struct Layers {
    std::array<double, 257> edges{};
    std::array<double, 257> heights{};
    std::array<double, 256> steps{};
};

constexpr Layers make_layers() {
    Layers layers;
    long double edge = tail_start;
    long double height = exp_of_minus(edge);
    const long double area = (edge + 1) * height;
    layers.edges[0] = tail_start + 1; // the base layer is as wide as its rectangle and the tail together
    for (std::size_t layer = 1; layer < 256; ++layer) {
        layers.edges[layer] = static_cast<double>(edge);
        layers.heights[layer] = static_cast<double>(height);
        height += area / edge;
        for (int round = 0; round < 7; ++round) { // Newton's method for exp(-edge) = height
            edge += 1 - height / exp_of_minus(edge);
        }
    }
    layers.heights[256] = 1;
    for (std::size_t layer = 0; layer < 256; ++layer) {
        layers.steps[layer] = layers.edges[layer] * 0x1p-53;
    }
    return layers;
}

constexpr Layers layers = make_layers();

} // namespace

constinit const std::array<double, 257> ziggurat_edges = layers.edges;
constinit const std::array<double, 256> ziggurat_steps = layers.steps;

double exponential_outside_core(Generator& generator, std::size_t layer, double x) {
    if (layer == 0) {
        return tail_start + unit_exponential(generator);
    }
    const double y = layers.heights[layer] + generator.uniform() * (layers.heights[layer + 1] - layers.heights[layer]);
    return y < std::exp(-x) ? x : unit_exponential(generator);
}

} // namespace ramify::detail
