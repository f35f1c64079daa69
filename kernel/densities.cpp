// The densities and tails that importance sampling needs.
#include <ramify/distributions.hpp>

#include <boost/math/special_functions/gamma.hpp>

#include <algorithm>
#include <numbers>

namespace ramify {
namespace {

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

// std::lgamma writes to a global, which threads would share.
double log_gamma(double x) {
    return boost::math::lgamma(x, InDoubles{});
}

/// count × log(chance), which is 0 for a count of 0 even if the chance is.
double log_power(double chance, double count) {
    return count == 0 ? 0 : count * std::log(chance);
}

bool holds(Range range, double x) {
    return x >= range.low && x <= range.high;
}

} // namespace

double Exponential::log_density(double x) const {
    if (mean_ == 0 || mean_ == HUGE_VAL) {
        return x == mean_ ? 0 : -HUGE_VAL;
    }
    return x >= 0 ? -x / mean_ - std::log(mean_) : -HUGE_VAL;
}

double Exponential::log_survival(double x) const {
    return x > 0 ? -x / mean_ : 0;
}

double Geometric::log_density(double x) const {
    if (scale_ == HUGE_VAL) {
        return x == HUGE_VAL ? 0 : -HUGE_VAL;
    }
    return x >= 1 ? log_survival(x - 1) - std::log(mean()) : -HUGE_VAL;
}

double Geometric::log_survival(double x) const {
    return x >= 1 ? -std::floor(x) / scale_ : 0;
}

double Uniform::log_density(double x) const {
    return holds(support(), x) ? -std::log(high_ - low_) : -HUGE_VAL;
}

double Uniform::log_survival(double x) const {
    return std::log(std::clamp((high_ - x) / (high_ - low_), 0.0, 1.0));
}

double UniformInteger::log_density(double x) const {
    return holds(support(), x) ? -std::log(support().high - support().low + 1) : -HUGE_VAL;
}

double Bernoulli::log_density(double x) const {
    return x == 1 ? std::log(probability_) : x == 0 ? std::log1p(-probability_) : -HUGE_VAL;
}

double Binomial::log_density(double x) const {
    if (!holds(support(), x)) {
        return -HUGE_VAL;
    }
    return log_gamma(trials_ + 1.0) - log_gamma(x + 1) - log_gamma(trials_ - x + 1) + log_power(probability_, x) +
           log_power(1 - probability_, trials_ - x);
}

double Poisson::log_density(double x) const {
    return x >= 0 ? log_power(mean_, x) - mean_ - log_gamma(x + 1) : -HUGE_VAL;
}

Range Discrete::support() const {
    Range range{0, static_cast<double>(cumulative_.size() - 1)};
    while (log_density(range.low) == -HUGE_VAL) {
        ++range.low;
    }
    while (log_density(range.high) == -HUGE_VAL) {
        --range.high;
    }
    return range;
}

double Gamma::log_density(double x) const {
    return x >= 0 ? shape_ * std::log(rate_) + log_power(x, shape_ - 1) - rate_ * x - log_gamma(shape_) : -HUGE_VAL;
}

double Gamma::log_survival(double x) const {
    return x > 0 ? std::log(boost::math::gamma_q(shape_, x * rate_, InDoubles{})) : 0;
}

double Weibull::log_density(double x) const {
    return x >= 0 ? std::log(shape_ / scale_) + log_power(x / scale_, shape_ - 1) + log_survival(x) : -HUGE_VAL;
}

double Weibull::log_survival(double x) const {
    return x > 0 ? -std::pow(x / scale_, shape_) : 0;
}

double Normal::log_density(double x) const {
    return -std::pow((x - mean_) / deviation_, 2) / 2 - std::log(deviation_ * std::sqrt(2 * std::numbers::pi));
}

double Normal::log_survival(double x) const {
    return std::log(std::erfc((x - mean_) / (deviation_ * std::numbers::sqrt2)) / 2);
}

double Pareto::log_density(double x) const {
    return x >= minimum_ ? std::log(shape_ / x) + log_survival(x) : -HUGE_VAL;
}

double Pareto::log_survival(double x) const {
    return x > minimum_ ? shape_ * std::log(minimum_ / x) : 0;
}

} // namespace ramify
