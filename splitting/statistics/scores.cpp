#include "splitting/statistics/scores.hpp"

#include <cmath>
#include <utility>

namespace ramify::detail {

Scores& Scores::operator+=(const Scores& other) {
    top_ += other.top_;
    bottom_ += other.bottom_;
    extremes_ += other.extremes_;
    extremes_.prune(ratio());
    has_negative_ = has_negative_ || other.has_negative_;
    has_products_ = has_products_ || other.has_products_;
    return *this;
}

double Scores::tail_index() const {
    const double mean_score = count() != 0 ? static_cast<double>(top_.x / static_cast<long double>(count())) : 0;
    return extremes_.largest_residual(ratio()) > std::abs(mean_score) ? extremes_.tail_index(ratio()) : 0;
}

double Scores::relative_variance() const {
    if (top_.x == 0 || bottom_.y == 0) {
        return HUGE_VAL;
    }
    const RatioStatistics result = statistics();
    return std::pow(result.standard_error / result.ratio, 2);
}

void Scores::estimate_missing() {
    // Scores that are never negative obey the Cauchy-Schwarz inequality below. Those of both signs break it whenever
    // their mean is small beside their spread, which is when it matters. Equal scores meet it only up to rounding.
    constexpr long double rounding = 1e-6;
    has_negative_ = top_.x < 0 || bottom_.y < 0 || top_.x * top_.xxx < (1 - rounding) * top_.xx * top_.xx;
    estimate_missing_products(top_, bottom_);
    std::vector<double> largest = std::exchange(largest_scores_, {});
    for (double& size : largest) {
        size = std::copysign(size, sum());
    }
    extremes_.assign(largest, bottom_.y / static_cast<double>(count()), largest.empty() ? 0 : nonzero());
    has_products_ = true;
}

} // namespace ramify::detail
