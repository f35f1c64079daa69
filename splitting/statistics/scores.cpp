#include "splitting/statistics/scores.hpp"

#include <cmath>

namespace ramify::detail {

Scores& Scores::operator+=(const Scores& other) {
    top_ += other.top_;
    bottom_ += other.bottom_;
    extremes_ += other.extremes_;
    extremes_.prune(ratio());
    has_negative_ = has_negative_ || other.has_negative_;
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

} // namespace ramify::detail
