#pragma once

// The triangular, beta, hyperexponential and truncated distributions.

#include <ramify/detail/law.hpp>
#include <ramify/distributions.hpp>

#include <array>

namespace ramify {

/// Its density rises in a straight line from `low` to `mode`, and falls so to `high`.
class Triangular {
public:
    Triangular(double low, double mode, double high);
    double operator()(Generator& generator) const { return beyond(generator, low_); }
    double beyond(Generator& generator, double age) const;

    [[nodiscard]] double mean() const { return (low_ + mode_ + high_) / 3; }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] Range support() const { return {low_, high_}; }

private:
    double low_, mode_, high_;
};

/// On the range from 0 to 1 its density is in proportion to x^(alpha - 1) (1 - x)^(beta - 1). Another range stretches
/// it.
class Beta {
public:
    Beta(double alpha, double beta, double low = 0, double high = 1);
    double operator()(Generator& generator) const;
    double beyond(Generator& generator, double age) const;

    [[nodiscard]] double mean() const { return std::lerp(low_, high_, alpha_ / (alpha_ + beta_)); }
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] Range support() const { return {low_, high_}; }

private:
    double alpha_, beta_, low_, high_;
};

/// One of up to eight exponentials, picked at random.
class Hyperexponential {
public:
    struct Phase {
        double weight, rate; ///< The chances are in proportion to the weights.
    };

    explicit Hyperexponential(std::span<const Phase> phases);

    /// `Hyperexponential{{0.9, 2}, {0.1, 0.05}}`
    Hyperexponential(Phase first, Phase second) : Hyperexponential(std::array{first, second}) {}

    double operator()(Generator& generator) const { return beyond(generator, 0); }
    double beyond(Generator& generator, double age) const;

    [[nodiscard]] double mean() const;
    [[nodiscard]] double log_density(double x) const;
    [[nodiscard]] double log_survival(double x) const;
    [[nodiscard]] static Range support() { return {0, HUGE_VAL}; }

private:
    [[nodiscard]] std::span<const Phase> phases() const { return std::span{phases_}.first(count_); }

    /// The chance of a phase and of lasting until `age`, over the slowest phase's chance of lasting, so that it is not
    /// 0.
    [[nodiscard]] double weight_at(const Phase& phase, double age) const;
    [[nodiscard]] double total_weight_at(double age) const;

    std::array<Phase, 8> phases_{}; // the slowest first
    std::size_t count_ = 0;
};

namespace detail {

/// The part of a law from `low` to `high`, for a law of any type.
class Truncation {
public:
    Truncation(LawView whole, double low, double high);

    [[nodiscard]] bool contains(double value) const { return value >= low_ && value <= high_; }

    /// By inversion, which is slow but works however little of the law is left.
    double beyond(LawView whole, Generator& generator, double age) const;
    [[nodiscard]] double log_survival(LawView whole, double x) const;

private:
    double low_, high_;
    double log_from_low_, log_above_high_; // the whole law's chances
};

} // namespace detail

/// A distribution on the condition that its value is from `low` to `high`, both included.
template <Distribution D>
    requires requires(const D& whole) { detail::log_survival_of(whole, 0.0); }
class Truncated {
    using Number = std::remove_cvref_t<std::invoke_result_t<const D&, Generator&>>;

public:
    Truncated(D whole, double low, double high = HUGE_VAL) : whole_(std::move(whole)), part_(view(), low, high) {}

    Number operator()(Generator& generator) const { return static_cast<Number>(beyond(generator, -HUGE_VAL)); }
    double beyond(Generator& generator, double age) const {
        for (int attempt = 0; attempt < 16; ++attempt) {
            if (const auto value = static_cast<double>(whole_(generator)); value > age && part_.contains(value)) {
                return value;
            }
        }
        return part_.beyond(view(), generator, age);
    }

    [[nodiscard]] double log_survival(double x) const { return part_.log_survival(view(), x); }

    /// The values are multiples of this; 0 if they are not.
    [[nodiscard]] double slot_length() const { return view().law->step(&whole_); }

private:
    [[nodiscard]] detail::LawView view() const { return {&detail::law_of<D>, &whole_}; }

    D whole_;
    detail::Truncation part_;
};

} // namespace ramify
