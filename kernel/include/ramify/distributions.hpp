#pragma once

// The probability distributions that a model draws from, and the concept that a new one must meet.

#include <ramify/detail/ziggurat.hpp>
#include <ramify/errors.hpp>
#include <ramify/generator.hpp>

#include <cmath>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <span>

namespace ramify {

class Discrete;
class Empirical;

namespace detail {
struct EmpiricalAccess;
struct Quantiles;
std::span<const double> surprises_of(const Discrete& law);
} // namespace detail

/// Anything that draws a number from a generator. Add `double beyond(Generator&, double age) const`, a draw given that
/// the value exceeds `age`, and timers are redrawn with it; without it they are redrawn by rejection. Add
/// `double log_survival(double x) const`, the logarithm of P(value > x), and its rare outcomes can be forced.
template <class D>
concept Distribution = std::copy_constructible<D> && requires(const D& distribution, Generator& generator) {
    { distribution(generator) } -> std::convertible_to<double>;
};

/// From `low` to `high`, both included.
struct Range {
    double low, high;
};

class Exponential {
public:
    /// A rate of 0 never fires.
    explicit Exponential(double rate)
        : mean_(1 / std::abs(detail::checked(rate, rate >= 0, "an Exponential's rate must be 0 or more"))) {}
    static Exponential with_mean(double mean) {
        return Exponential{1 / detail::checked(mean, mean >= 0, "an Exponential's mean must be 0 or more")};
    }
    double operator()(Generator& generator) const { return detail::unit_exponential(generator) * mean_; }
    double beyond(Generator& generator, double age) const { return age + (*this)(generator); }
    [[nodiscard]] double mean() const { return mean_; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] Range support() const { return {mean_ == HUGE_VAL ? HUGE_VAL : 0, mean_ == 0 ? 0 : HUGE_VAL}; }

private:
    double mean_;
};

/// The number of trials up to and including the first success: 1, 2, ... Infinite if `success` is 0.
class Geometric {
public:
    explicit Geometric(double success);
    double operator()(Generator& generator) const {
        const double failures = detail::unit_exponential(generator) * scale_;
        // A cast, because std::floor is slow on processors' baseline instructions.
        return (failures < 0x1p53 ? static_cast<double>(static_cast<std::int64_t>(failures)) : failures) + 1;
    }
    double beyond(Generator& generator, double age) const { return std::floor(age) + (*this)(generator); }
    [[nodiscard]] double mean() const { return -1 / std::expm1(-1 / scale_); }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] Range support() const { return {scale_ == HUGE_VAL ? HUGE_VAL : 1, scale_ == 0 ? 1 : HUGE_VAL}; }

private:
    double scale_;
};

/// Uniform on [low, high).
class Uniform {
public:
    Uniform(double low, double high)
        : low_(low), high_(detail::checked(high, low <= high, "a Uniform's upper end must be at least its lower end")) {
    }
    double operator()(Generator& generator) const { return low_ + (high_ - low_) * generator.uniform(); }
    double beyond(Generator& generator, double age) const {
        return Uniform{std::fmin(std::fmax(low_, age), high_), high_}(generator);
    }
    [[nodiscard]] double mean() const { return (low_ + high_) / 2; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] Range support() const { return {low_, high_}; }

private:
    double low_, high_;
};

/// Uniform on the whole numbers from `low` to `high`, both included.
class UniformInteger {
public:
    UniformInteger(int low, int high);
    int operator()(Generator& generator) const;
    [[nodiscard]] double mean() const { return 0.5 * low_ + 0.5 * high_; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] Range support() const { return {static_cast<double>(low_), static_cast<double>(high_)}; }

private:
    int low_, high_;
};

class Bernoulli {
public:
    explicit Bernoulli(double probability)
        : probability_(detail::checked(probability, probability >= 0 && probability <= 1,
                                       "a Bernoulli's probability must be from 0 to 1")) {}
    bool operator()(Generator& generator) const { return generator.uniform() < probability_; }
    [[nodiscard]] double mean() const { return probability_; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] Range support() const { return {probability_ == 1 ? 1.0 : 0.0, probability_ == 0 ? 0.0 : 1.0}; }

private:
    double probability_;
};

class Binomial {
public:
    Binomial(int trials, double probability);
    int operator()(Generator& generator) const;
    [[nodiscard]] double mean() const { return trials_ * probability_; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] Range support() const {
        return {probability_ == 1 ? trials_ : 0.0, probability_ == 0 ? 0.0 : trials_};
    }

private:
    int trials_;
    double probability_;
    double none_; // the chance of no rarer outcome at all
};

class Poisson {
public:
    explicit Poisson(double mean);
    int operator()(Generator& generator) const;
    [[nodiscard]] double mean() const { return mean_; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] Range support() const { return {0, mean_ == 0 ? 0 : HUGE_VAL}; }

private:
    double mean_;
    double none_;
};

/// 0, 1, 2, ... with chances in proportion to the weights. Equal tables are stored once, for the life of the program,
/// so keep one as a member rather than making it from changing weights at each draw.
class Discrete {
public:
    explicit Discrete(std::span<const double> weights);
    Discrete(std::initializer_list<double> weights) : Discrete(std::span{weights.begin(), weights.size()}) {}
    int operator()(Generator& generator) const;
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] Range support() const;

private:
    friend std::span<const double> detail::surprises_of(const Discrete& law);

    std::span<const double> cumulative_; // followed by the logarithms of the chances, and then by the surprises
};

class Gamma {
public:
    Gamma(double shape, double rate);
    double operator()(Generator& generator) const;
    double beyond(Generator& generator, double age) const;

    [[nodiscard]] double mean() const { return shape_ / rate_; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] static Range support() { return {0, HUGE_VAL}; }

private:
    double shape_, rate_;
};

/// The sum of `phases` exponentials, each with the given rate.
class Erlang : public Gamma {
public:
    Erlang(int phases, double rate) : Gamma(phases, rate) {}
};

/// P(X > x) = exp(-(x / scale)^shape).
class Weibull {
public:
    Weibull(double shape, double scale);
    double operator()(Generator& generator) const { return beyond(generator, 0); }
    double beyond(Generator& generator, double age) const;

    [[nodiscard]] double mean() const { return scale_ * std::tgamma(1 + 1 / shape_); }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] static Range support() { return {0, HUGE_VAL}; }

private:
    double shape_, scale_;
};

class Normal {
public:
    Normal(double mean, double deviation);
    double operator()(Generator& generator) const;
    double beyond(Generator& generator, double age) const;

    [[nodiscard]] double mean() const { return mean_; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] Range support() const { return deviation_ > 0 ? Range{-HUGE_VAL, HUGE_VAL} : Range{mean_, mean_}; }

private:
    friend struct detail::Quantiles;

    double mean_, deviation_;
};

/// exp(X) for a normal X with the given mean and standard deviation.
class Lognormal {
public:
    Lognormal(double log_mean, double log_deviation)
        : logarithm_(log_mean, log_deviation), mean_(std::exp(log_mean + log_deviation * log_deviation / 2)) {}
    double operator()(Generator& generator) const { return std::exp(logarithm_(generator)); }
    double beyond(Generator& generator, double age) const {
        return age > 0 ? std::fmax(age, std::exp(logarithm_.beyond(generator, std::log(age)))) : (*this)(generator);
    }

    [[nodiscard]] double mean() const { return mean_; }
    [[nodiscard]] double log_density(double x) const { return logarithm_.log_density(std::log(x)) - std::log(x); }
    [[nodiscard]] double log_survival(double x) const { return x > 0 ? logarithm_.log_survival(std::log(x)) : 0; }
    [[nodiscard]] Range support() const {
        return {std::exp(logarithm_.support().low), std::exp(logarithm_.support().high)};
    }

private:
    friend struct detail::Quantiles;

    Normal logarithm_;
    double mean_;
};

/// P(X > x) = (minimum / x)^shape.
class Pareto {
public:
    Pareto(double shape, double minimum);
    double operator()(Generator& generator) const { return beyond(generator, 0); }
    double beyond(Generator& generator, double age) const {
        return std::fmax(minimum_, age) * std::exp(detail::unit_exponential(generator) / shape_);
    }

    [[nodiscard]] double mean() const { return shape_ > 1 ? minimum_ * shape_ / (shape_ - 1) : HUGE_VAL; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] Range support() const { return {minimum_, HUGE_VAL}; }

private:
    friend struct detail::Quantiles;

    double shape_, minimum_;
};

/// The distribution of measured values. Equal tables are stored once, for the life of the program, as for Discrete.
class Empirical {
public:
    /// One of the values, each as likely as any other.
    explicit Empirical(std::span<const double> values);
    Empirical(std::initializer_list<double> values) : Empirical(std::span{values.begin(), values.size()}) {}

    /// P(X <= values[i]) = chances[i], and linear in between. Neither list may fall, and the last chance is 1. The
    /// first value, and one that is repeated, has the chance by which the list rises there.
    static Empirical from_cumulative(std::span<const double> values, std::span<const double> chances);

    double operator()(Generator& generator) const { return beyond(generator, -HUGE_VAL); }
    double beyond(Generator& generator, double age) const;

    [[nodiscard]] double mean() const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] Range support() const;

private:
    friend detail::EmpiricalAccess;
    struct Table;
    Empirical() = default;

    const Table* table_ = nullptr;
};

} // namespace ramify
