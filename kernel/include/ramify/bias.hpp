#pragma once

// Importance sampling in a model: distributions that favour the rare event, and the biases that switch them on.

#include <ramify/detail/core.hpp>
#include <ramify/distributions.hpp>
#include <ramify/reading.hpp>

#include <span>
#include <string_view>
#include <utility>

namespace ramify {

/// A distribution that can stand on either side of a bias. For a timer it also needs `beyond` and `log_survival`.
template <class D>
concept Density = Distribution<D> && requires(const D& distribution) {
    { distribution.log_density(0.0) } -> std::convertible_to<double>;
    { distribution.support() } -> std::same_as<Range>;
};

namespace detail {

[[noreturn]] void fail_uncovered(const BiasEntry& bias, double value);
void weigh_by_logarithm(Core& kernel, double log_ratio);

template <class D>
inline constexpr bool is_discrete = std::integral<std::invoke_result_t<D, Generator&>> || std::same_as<D, Geometric>;

/// Draws from `biased` while its bias is on, and weighs the path. Otherwise it draws from `real`.
template <Density Real, Density Other>
class Biased {
public:
    Biased(const BiasEntry& bias, const Real& real, const Other& biased) : bias_(&bias), real_(real), biased_(biased) {
        static_assert(is_discrete<Real> == is_discrete<Other>,
                      "a bias must be discrete if the real distribution is, and only then");
        const Range needed = real.support();
        const Range given = biased.support();
        if (given.low > needed.low || given.high < needed.high) {
            fail_uncovered(bias, given.low > needed.low ? needed.low : needed.high);
        }
        if constexpr (std::same_as<Other, Discrete>) {
            for (auto value = static_cast<int>(needed.low); value <= needed.high; ++value) {
                if (biased.log_density(value) == -HUGE_VAL && real.log_density(value) != -HUGE_VAL) {
                    fail_uncovered(bias, value);
                }
            }
        }
    }

    // A copy has no draw in force.
    Biased(const Biased& other) : bias_(other.bias_), real_(other.real_), biased_(other.biased_) {}
    Biased(Biased&& other) noexcept
        : bias_(other.bias_), real_(std::move(other.real_)), biased_(std::move(other.biased_)) {}
    Biased& operator=(const Biased&) = delete;
    ~Biased() = default;

    auto operator()(Generator& generator) const {
        using Number = decltype(real_(generator));
        Core& kernel = core();
        in_force_ = kernel.sampling.biasing == bias_;
        if (!in_force_) {
            return real_(generator);
        }
        const auto value = static_cast<Number>(biased_(generator));
        if constexpr (std::same_as<Real, Bernoulli> && std::same_as<Other, Bernoulli>) {
            kernel.weigh(value ? real_.mean() / biased_.mean() : (1 - real_.mean()) / (1 - biased_.mean()));
        } else {
            weigh_by_logarithm(kernel, log_ratio_ = real_.log_density(value) - biased_.log_density(value));
            kernel.sampling.has_timers = kernel.sampling.has_timers || is_timer;
        }
        return value;
    }

    /// The path has seen only that the timer lasted this long, so the ratio of that chance replaces the ratio of the
    /// whole draw. The latter's variance can be infinite.
    double beyond(Generator& generator, double age) const
        requires(requires(Real real, Other biased) { real.log_survival(0.0) + biased.log_survival(0.0); })
    {
        Core& kernel = core();
        const bool was_biased = std::exchange(in_force_, kernel.sampling.biasing == bias_);
        const double value = in_force_ ? biased_.beyond(generator, age) : real_.beyond(generator, age);
        if (was_biased || in_force_) {
            const double so_far = real_.log_survival(age) - biased_.log_survival(age);
            const double undone = was_biased ? so_far - log_ratio_ : 0;
            log_ratio_ = real_.log_density(value) - biased_.log_density(value);
            weigh_by_logarithm(kernel, undone + (in_force_ ? log_ratio_ - so_far : 0));
            kernel.sampling.has_timers = true;
        }
        return value;
    }

    /// Nothing is forced while a bias is on.
    [[nodiscard]] LawView law_view() const { return view_of(real_); }

private:
    static constexpr bool is_timer = requires(Real real) { real.log_survival(0.0); };

    const BiasEntry* bias_;
    Real real_;
    Other biased_;
    mutable bool in_force_ = false;
    mutable double log_ratio_ = 0;
};

} // namespace detail

struct BiasOptions {
    /// For a long-run measure: one cycle ends and the next begins at the end of each instant in which this holds. By
    /// default, the model's regeneration.
    Reading cycle{};
    std::string_view about{};
    std::string_view approximation{}; ///< What is not exact, if the model departs from itself under this bias.
};

/// A way to draw that favours the rare event, for the method `importance-sampling`.
///
/// For a hit probability it is on from time 0. For a long-run measure a plain path gives the denominator, and wherever
/// a cycle begins a copy runs that cycle under the bias and gives the numerator. Biases that share a name are parts of
/// one: each runs its own cycles, must score only its own part of the measure, and the parts add up.
class Bias {
public:
    explicit Bias(std::string_view name, const BiasOptions& options = {});

    /// A number that the scenario gives in `method.parameters`, or else the pilot tunes within `range`, which must be
    /// above 0 and begin with the mildest value. Call it while the model is constructed.
    [[nodiscard]] double parameter(std::string_view name, Range range) const;

    /// A distribution with the law of `real`, as far as the measures can tell: `draw(bias(Poisson{1}, Poisson{3}))`.
    template <Density Real, Density Other>
    auto operator()(const Real& real, const Other& biased) const {
        return detail::Biased<Real, Other>{*entry_, real, biased};
    }

    /// Conditional biasing: draws from the part of `whole` that is in `allowed`, and weighs the path by that part's
    /// share. The ranges may overlap, and are reordered. They must hold every value that can still lead to a score.
    [[nodiscard]] int draw_within(const UniformInteger& whole, std::span<Range> allowed) const;
    [[nodiscard]] double draw_within(const Uniform& whole, std::span<Range> allowed) const;

    /// Multiplies the weight of the present cycle, for a sampler of your own or to stand for symmetric parts.
    void weigh(double ratio) const;

    /// The rest of the cycle has the real law.
    void switch_off() const {
        if (is_on()) {
            detail::core().end_biasing();
        }
    }

    /// The run uses this bias.
    [[nodiscard]] bool is_chosen() const;
    /// The present path is one of its cycles.
    [[nodiscard]] bool in_cycle() const { return detail::core().sampling.cycle == entry_; }
    [[nodiscard]] bool is_on() const { return detail::core().sampling.biasing == entry_; }

private:
    detail::BiasEntry* entry_;
};

} // namespace ramify
