#include "kernel/random/special_functions.hpp"
#include "kernel/random/tails.hpp"

#include <ramify/more_distributions.hpp>

#include <boost/math/special_functions/beta.hpp>

#include <algorithm>

namespace ramify {

using detail::checked;

Triangular::Triangular(double low, double mode, double high) : low_(low), mode_(mode), high_(high) {
    checked(high, low < high && std::isfinite(high - low), "a Triangular's upper end must be above its lower end");
    checked(mode, mode >= low && mode <= high, "a Triangular's mode must be between its ends");
}

double Triangular::beyond(Generator& generator, double age) const {
    const double log_above = log_survival(age) - detail::unit_exponential(generator);
    const double width = high_ - low_;
    const double below = -std::expm1(log_above);
    return below * width < mode_ - low_ ? low_ + std::sqrt(below * width * (mode_ - low_))
                                        : high_ - std::sqrt(std::exp(log_above) * width * (high_ - mode_));
}

double Triangular::log_density(double x) const {
    if (x < low_ || x > high_) {
        return -HUGE_VAL;
    }
    const double height = x == mode_ ? 1 : x < mode_ ? (x - low_) / (mode_ - low_) : (high_ - x) / (high_ - mode_);
    return std::log(2 * height / (high_ - low_));
}

double Triangular::log_survival(double x) const {
    if (x <= low_ || x >= high_) {
        return x <= low_ ? 0 : -HUGE_VAL;
    }
    const double width = high_ - low_;
    return x < mode_ ? std::log1p(-(x - low_) * (x - low_) / (width * (mode_ - low_)))
                     : std::log((high_ - x) * (high_ - x) / (width * (high_ - mode_)));
}

Beta::Beta(double alpha, double beta, double low, double high) : alpha_(alpha), beta_(beta), low_(low), high_(high) {
    for (const double shape : {alpha, beta}) {
        checked(shape, shape > 0 && std::isfinite(shape), "the shapes of a Beta must be above 0");
    }
    checked(high, low < high && std::isfinite(high - low), "a Beta's upper end must be above its lower end");
}

// A gamma of a small shape underflows, so its logarithm comes from one of that shape plus 1.
double Beta::operator()(Generator& generator) const {
    const auto log_gamma = [&](double shape) {
        const double larger = Gamma{shape + 1, 1}(generator);
        return std::log(larger) - detail::unit_exponential(generator) / shape;
    };
    const double first = log_gamma(alpha_);
    return std::lerp(low_, high_, 1 / (1 + std::exp(log_gamma(beta_) - first)));
}

double Beta::beyond(Generator& generator, double age) const {
    return std::min(high_, detail::draw_beyond(*this, generator, age));
}

double Beta::log_density(double x) const {
    const double share = (x - low_) / (high_ - low_);
    return share >= 0 && share <= 1
               ? std::log(boost::math::ibeta_derivative(alpha_, beta_, share, detail::InDoubles{}) / (high_ - low_))
               : -HUGE_VAL;
}

double Beta::log_survival(double x) const {
    if (x <= low_ || x >= high_) {
        return x <= low_ ? 0 : -HUGE_VAL;
    }
    const double rest = (high_ - x) / (high_ - low_);
    const double above = boost::math::ibeta(beta_, alpha_, rest, detail::InDoubles{});
    if (above > detail::least_safe_chance) {
        return above < 0.9
                   ? std::log(above)
                   : std::log1p(-boost::math::ibeta(alpha_, beta_, (x - low_) / (high_ - low_), detail::InDoubles{}));
    }
    // The hypergeometric series, equation 8.17.8 of NIST's Digital Library of Mathematical Functions.
    const double series =
        detail::sum_of_series([&](double k) { return rest * (alpha_ + beta_ + k) / (beta_ + 1 + k); });
    return beta_ * std::log(rest) + alpha_ * std::log1p(-rest) + std::log(series) + detail::log_gamma(alpha_ + beta_) -
           detail::log_gamma(alpha_) - detail::log_gamma(beta_ + 1);
}

Hyperexponential::Hyperexponential(std::span<const Phase> phases) {
    checked(static_cast<double>(phases.size()), phases.size() <= phases_.size(),
            "a Hyperexponential has 8 phases at most");
    double total = 0;
    for (const Phase& phase : phases) {
        checked(phase.rate, phase.rate > 0 && std::isfinite(phase.rate), "a Hyperexponential's rates must be above 0");
        total += checked(phase.weight, phase.weight >= 0, "a Hyperexponential's weights must be 0 or more");
    }
    checked(total, total > 0 && std::isfinite(total), "a Hyperexponential's weights must add up to more than 0");
    for (const Phase& phase : phases) {
        if (phase.weight > 0) {
            phases_[count_++] = {phase.weight / total, phase.rate};
        }
    }
    std::swap(phases_.front(), *std::ranges::min_element(std::span{phases_}.first(count_), {}, &Phase::rate));
}

double Hyperexponential::weight_at(const Phase& phase, double age) const {
    return age > 0 && phase.rate != phases_.front().rate
               ? phase.weight * std::exp((phases_.front().rate - phase.rate) * age)
               : phase.weight;
}

double Hyperexponential::total_weight_at(double age) const {
    double total = 0;
    for (const Phase& phase : phases()) {
        total += weight_at(phase, age);
    }
    return total;
}

double Hyperexponential::beyond(Generator& generator, double age) const {
    double rest = generator.uniform() * total_weight_at(age);
    const Phase* phase = &phases().back();
    while (phase != phases_.data() && (rest -= weight_at(*phase, age)) >= 0) {
        --phase;
    }
    return std::max(age, 0.0) + detail::unit_exponential(generator) / phase->rate;
}

double Hyperexponential::mean() const {
    double sum = 0;
    for (const Phase& phase : phases()) {
        sum += phase.weight / phase.rate;
    }
    return sum;
}

double Hyperexponential::log_density(double x) const {
    double sum = 0;
    for (const Phase& phase : phases()) {
        sum += weight_at(phase, x) * phase.rate;
    }
    return x >= 0 ? std::log(sum) - phases_.front().rate * x : -HUGE_VAL;
}

double Hyperexponential::log_survival(double x) const {
    double below = 0;
    for (const Phase& phase : phases()) {
        below -= phase.weight * std::expm1(-phase.rate * std::max(x, 0.0));
    }
    return below < 0.1 ? std::log1p(-below) : std::log(total_weight_at(x)) - phases_.front().rate * x;
}

namespace detail {
namespace {

double log_above(LawView law, double x) {
    return std::isfinite(x) ? law.law->log_survival(law.object, x) : x < 0 ? 0 : -HUGE_VAL;
}

/// log(exp(larger) - exp(smaller))
double log_difference(double larger, double smaller) {
    const double gap = smaller - larger;
    return larger > smaller ? larger + (gap > -1 ? std::log(-std::expm1(gap)) : std::log1p(-std::exp(gap))) : -HUGE_VAL;
}

} // namespace

Truncation::Truncation(LawView whole, double low, double high)
    : low_(low), high_(checked(high, low <= high, "a Truncated's upper end must be at least its lower end")),
      log_from_low_(log_above(whole, std::nextafter(low, -HUGE_VAL))), log_above_high_(log_above(whole, high)) {
    if (!(log_from_low_ > log_above_high_)) {
        fail("a Truncated's range must hold some of its distribution");
    }
}

double Truncation::beyond(LawView whole, Generator& generator, double age) const {
    const double log_from = std::min(log_from_low_, log_above(whole, age));
    if (log_from <= log_above_high_) {
        return std::min(age, high_);
    }
    const double share_of_part = -std::expm1(log_above_high_ - log_from);
    const double log_chance = log_from + std::log1p(-(1 - generator.uniform()) * share_of_part);
    return std::clamp(quantile(whole, std::max(log_chance, log_above_high_)), low_, high_);
}

double Truncation::log_survival(LawView whole, double x) const {
    if (x < low_) {
        return 0;
    }
    const double log_part = log_difference(log_from_low_, log_above_high_);
    const double log_here = log_above(whole, x);
    const double below = std::exp(log_difference(log_from_low_, log_here) - log_part);
    return below < 0.1 ? std::log1p(-below) : log_difference(log_here, log_above_high_) - log_part;
}

} // namespace detail
} // namespace ramify
