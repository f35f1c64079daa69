#include "models/network/parts.hpp"

#include <ramify/containers.hpp>
#include <ramify/network/variable.hpp>

#include <numeric>

namespace ramify::net {

namespace {

Discrete choice_among(const std::vector<double>& chances, std::size_t values) {
    if (chances.size() != values) {
        throw InputError{"a mix needs one probability for each value"};
    }
    detail::require_sum_of_one(chances, "the probabilities of a mix");
    return Discrete{chances};
}

} // namespace

Mix::Mix(const std::vector<double>& values, const std::vector<double>& chances)
    : choice_(choice_among(chances, values.size())), values_(constant(values).data()),
      mean_(std::inner_product(values.begin(), values.end(), chances.begin(), 0.0) /
            std::accumulate(chances.begin(), chances.end(), 0.0)) {}

Range Mix::support() const {
    const Range places = choice_.support();
    const auto [low, high] =
        std::minmax_element(values_ + std::lround(places.low), values_ + std::lround(places.high) + 1);
    return {*low, *high};
}

} // namespace ramify::net
