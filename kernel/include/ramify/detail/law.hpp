#pragma once

// What the kernel knows of a distribution whose type it does not see. It forces rare outcomes with this.

#include <ramify/distributions.hpp>

#include <cmath>
#include <concepts>
#include <cstdint>
#include <source_location>
#include <type_traits>

namespace ramify::detail {

/// The functions of one type of distribution. Each takes the address of an object of that type.
struct Law {
    enum class Kind : std::uint8_t { other, exponential, shifted, bernoulli, discrete, empirical };

    Kind kind;
    double (*log_survival)(const void*, double); // null if the type has none
    double (*mean)(const void*);                 // NaN if the type has none
    double (*step)(const void*);                 // its values are multiples of this; 0 if they are not

    /// The inverse of `log_survival`. Null where it must be searched for.
    double (*quantile)(const void*, double) = nullptr;
};

/// For the chance exp(`log_chance`) of a greater value.
struct Quantiles {
    static double of(const Normal& law, double log_chance);
    static double of(const Lognormal& law, double log_chance) { return std::exp(of(law.logarithm_, log_chance)); }
    static double of(const Pareto& law, double log_chance) { return law.minimum_ * std::exp(-log_chance / law.shape_); }
};

/// A distribution of any type.
struct LawView {
    const Law* law = nullptr; // null for a constant, and for a distribution that reports the draws of its parts
    const void* object = nullptr;

    [[nodiscard]] bool can_be_forced() const {
        return law->log_survival != nullptr || law->kind == Law::Kind::discrete;
    }
};

template <class D>
concept HasSurvival = requires(const D& distribution) {
    { distribution.log_survival(0.0) } -> std::convertible_to<double>;
};

// These are not members, because Bias takes a distribution with that member for a timer.
double log_survival_of(const Bernoulli& law, double x);
double log_survival_of(const UniformInteger& law, double x);
double log_survival_of(const Binomial& law, double x);
double log_survival_of(const Poisson& law, double x);

template <HasSurvival D>
double log_survival_of(const D& law, double x) {
    return law.log_survival(x);
}

template <class D>
constexpr Law::Kind kind_of_law() {
    using enum Law::Kind;
    // The mean of a shifted law says nothing about its spread.
    constexpr bool is_shifted = std::same_as<D, Normal> || std::same_as<D, Uniform> || std::same_as<D, UniformInteger>;
    return std::same_as<D, Exponential> ? exponential
           : std::same_as<D, Bernoulli> ? bernoulli
           : std::same_as<D, Discrete>  ? discrete
           : std::same_as<D, Empirical> ? empirical
           : is_shifted                 ? shifted
                                        : other;
}

template <class D>
constexpr Law make_law() {
    Law law{kind_of_law<D>(), nullptr, [](const void* /*object*/) -> double { return NAN; },
            [](const void* /*object*/) -> double {
                return std::integral<std::invoke_result_t<const D&, Generator&>> || std::same_as<D, Geometric> ? 1 : 0;
            }};
    if constexpr (requires(const D& distribution) { detail::log_survival_of(distribution, 0.0); }) {
        law.log_survival = [](const void* object, double x) {
            return detail::log_survival_of(*static_cast<const D*>(object), x);
        };
    }
    if constexpr (requires(const D& distribution) { static_cast<double>(distribution.mean()); }) {
        law.mean = [](const void* object) { return static_cast<double>(static_cast<const D*>(object)->mean()); };
    }
    if constexpr (requires(const D& distribution) { distribution.slot_length(); }) {
        law.step = [](const void* object) -> double { return static_cast<const D*>(object)->slot_length(); };
    }
    if constexpr (std::same_as<D, Normal> || std::same_as<D, Lognormal> || std::same_as<D, Pareto>) {
        law.quantile = [](const void* object, double log_chance) {
            return Quantiles::of(*static_cast<const D*>(object), log_chance);
        };
    }
    return law;
}

template <class D>
inline constexpr Law law_of = make_law<D>();

/// A wrapper that keeps the law of what it wraps says so with a member `law_view()`.
template <class D>
LawView view_of(const D& distribution) {
    if constexpr (requires { distribution.law_view(); }) {
        return distribution.law_view();
    } else {
        return {&law_of<D>, &distribution};
    }
}

/// An Empirical as the law of a timer. Single values with a chance of their own have no hazard rate, so it then hides
/// its tail, and the timer is not forced.
LawView empirical_timer(LawView empirical);

struct ProcessRecord;

/// Sees the draws of an instant while rare outcomes are forced.
class ForcingHook {
public:
    ForcingHook() = default;
    ForcingHook(const ForcingHook&) = delete;
    ForcingHook& operator=(const ForcingHook&) = delete;

    /// Gives the value that the model gets in place of `value`.
    virtual double drawn(LawView distribution, std::source_location site, double value) = 0;

    /// Another process has ended `process`, so its timer is gone.
    virtual void cancelled(ProcessRecord& process) = 0;

protected:
    ~ForcingHook() = default;
};

} // namespace ramify::detail
