// The densities and tails that importance sampling and forcing need.
#include "kernel/random/special_functions.hpp"

#include <ramify/detail/law.hpp>
#include <ramify/distributions.hpp>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <algorithm>
#include <numbers>

namespace ramify {
namespace {

using detail::InDoubles;
using detail::log_gamma;

/// count × log(chance), which is 0 for a count of 0 even if the chance is.
double log_power(double chance, double count) {
    return count == 0 ? 0 : count * std::log(chance);
}

bool holds(Range range, double x) {
    return x >= range.low && x <= range.high;
}

/// The logarithm of the chance `above`. Near 1 it comes from the chance `below()`, which keeps the lower tail exact.
double log_of_upper(double above, auto below) {
    return above < 0.9 ? std::log(above) : std::log1p(-below());
}

} // namespace

double detail::log_survival_of(const Bernoulli& law, double x) {
    return x < 0 ? 0 : x < 1 ? std::log(law.mean()) : -HUGE_VAL;
}

double detail::log_survival_of(const UniformInteger& law, double x) {
    return Uniform{law.support().low - 1, law.support().high}.log_survival(std::floor(x));
}

double detail::log_survival_of(const Binomial& law, double x) {
    const auto [least, trials] = law.support();
    if (x < least || x >= trials) {
        return x < least ? 0 : -HUGE_VAL;
    }
    const double count = std::floor(x);
    const double chance = law.mean() / trials;
    return log_of_upper(boost::math::ibeta(count + 1, trials - count, chance, InDoubles{}),
                        [&] { return boost::math::ibetac(count + 1, trials - count, chance, InDoubles{}); });
}

double detail::log_survival_of(const Poisson& law, double x) {
    if (x < 0) {
        return 0;
    }
    const double count = std::floor(x);
    return log_of_upper(boost::math::gamma_p(count + 1, law.mean(), InDoubles{}),
                        [&] { return boost::math::gamma_q(count + 1, law.mean(), InDoubles{}); });
}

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
    if (x < low_ || x >= high_) {
        return x < low_ ? 0 : -HUGE_VAL;
    }
    return log_of_upper((high_ - x) / (high_ - low_), [&] { return (x - low_) / (high_ - low_); });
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
    x *= rate_;
    if (x <= 0 || x == HUGE_VAL) {
        return x <= 0 ? 0 : -HUGE_VAL;
    }
    if (const double above = boost::math::gamma_q(shape_, x, InDoubles{}); above > detail::least_safe_chance) {
        return log_of_upper(above, [&] { return boost::math::gamma_p(shape_, x, InDoubles{}); });
    }
    // The asymptotic series, equation 8.11.2 of NIST's Digital Library of Mathematical Functions.
    const double series = detail::sum_of_series([&](double k) { return k < x ? (shape_ - 1 - k) / x : 0; });
    return (shape_ - 1) * std::log(x) - x - log_gamma(shape_) + std::log(series);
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
    const double distance = x == mean_ && deviation_ == 0 ? HUGE_VAL : (x - mean_) / (deviation_ * std::numbers::sqrt2);
    if (distance > 24) { // soon after, erfc underflows; this is its asymptotic series
        const double square = distance * distance;
        const double series = detail::sum_of_series([&](double k) { return -(k + 0.5) / square; });
        return std::log(series * std::numbers::inv_sqrtpi / (2 * distance)) - square;
    }
    return log_of_upper(std::erfc(distance) / 2, [&] { return std::erfc(-distance) / 2; });
}

double Pareto::log_density(double x) const {
    return x >= minimum_ ? std::log(shape_ / x) + log_survival(x) : -HUGE_VAL;
}

double Pareto::log_survival(double x) const {
    return x > minimum_ ? shape_ * std::log(minimum_ / x) : 0;
}

} // namespace ramify
