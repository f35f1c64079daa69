#include "kernel/random/tails.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <vector>

namespace {

using namespace ramify;
using namespace ramify::detail;
using Formula = std::function<double(double)>;

doctest::Approx near(double value, double tolerance = 1e-9) {
    return doctest::Approx(value).epsilon(tolerance).scale(0);
}

/// `chance` is that of the tail beyond a value, on the `side` of 1 for the upper tail and -1 for the lower.
void check_tail(LawView law, int side, const Formula& chance, double deepest) {
    for (const double size : {1.0, 3.0, 7.5, 20.0, 36.0, 40.0, 90.0, 150.0, 200.0}) {
        if (size <= deepest) {
            CAPTURE(side * size);
            const double value = outcome_at(law, side * size).value_or(NAN);
            CHECK(-std::log(chance(value)) == near(size, 1e-7));
            CHECK(surprise_of(law, value) == near(-side * std::log(chance(value)), 1e-7));
        }
    }
}

double poisson_chance(double mean, int count) {
    return std::exp(count * std::log(mean) - mean - std::lgamma(count + 1.0));
}

/// Of a count from `first` to `last`.
double poisson_chance(double mean, int first, int last) {
    double sum = 0;
    for (int count = first; count <= last; ++count) {
        sum += poisson_chance(mean, count);
    }
    return sum;
}

double normal_above(double deviations) {
    return std::erfc(deviations / std::numbers::sqrt2) / 2;
}

// A tail that ends at a number other than 0 can be followed only as far as doubles tell its values apart.
constexpr double to_a_bound = 20;

TEST_CASE("both tails of an Exponential") {
    const Exponential law{2.5};
    check_tail(view_of(law), 1, [](double x) { return std::exp(-2.5 * x); }, 200);
    check_tail(view_of(law), -1, [](double x) { return -std::expm1(-2.5 * x); }, 200);
}

TEST_CASE("both tails of a Weibull") {
    for (const double shape : {0.5, 1.7}) {
        const Weibull law{shape, 3};
        check_tail(view_of(law), 1, [&](double x) { return std::exp(-std::pow(x / 3, shape)); }, 200);
        check_tail(view_of(law), -1, [&](double x) { return -std::expm1(-std::pow(x / 3, shape)); }, 150);
    }
}

TEST_CASE("both tails of a Pareto") {
    for (const double shape : {0.8, 2.5}) {
        const Pareto law{shape, 2};
        check_tail(view_of(law), 1, [&](double x) { return std::pow(2 / x, shape); }, 200);
        check_tail(view_of(law), -1, [&](double x) { return 1 - std::pow(2 / x, shape); }, to_a_bound - 1);
    }
}

TEST_CASE("both tails of an Erlang and of a Gamma") {
    const Erlang erlang{3, 2};
    check_tail(view_of(erlang), 1, [](double x) { return poisson_chance(2 * x, 0, 2); }, 200);
    check_tail(view_of(erlang), -1, [](double x) { return poisson_chance(2 * x, 3, 60); }, 200);
    const Gamma half_a_squared_normal{0.5, 1};
    check_tail(view_of(half_a_squared_normal), 1, [](double x) { return std::erfc(std::sqrt(x)); }, 200);
    check_tail(view_of(half_a_squared_normal), -1, [](double x) { return std::erf(std::sqrt(x)); }, 150);
}

TEST_CASE("both tails of a Normal and of a Lognormal") {
    for (const double mean : {-40.0, 0.0, 7.0}) {
        const Normal normal{mean, 2};
        const Lognormal lognormal{mean, 2};
        for (const int side : {1, -1}) {
            check_tail(view_of(normal), side, [&](double x) { return normal_above(side * (x - mean) / 2); }, 200);
            check_tail(
                view_of(lognormal), side, [&](double x) { return normal_above(side * (std::log(x) - mean) / 2); }, 200);
            CHECK(surprise_of(view_of(normal), mean + side * 20) == near(-side * std::log(7.619853024160527e-24)));
        }
    }
}

TEST_CASE("both tails of a Uniform, which never gives its upper end") {
    const Uniform law{-2, 3};
    check_tail(view_of(law), 1, [](double x) { return (3 - x) / 5; }, to_a_bound - 1);
    check_tail(view_of(law), -1, [](double x) { return (x + 2) / 5; }, to_a_bound - 1);
    for (const double surprise : {30.0, 36.0, 37.0, 60.0, 200.0}) {
        CHECK(outcome_at(view_of(law), surprise).value_or(0) < 3);
        CHECK(outcome_at(view_of(law), -surprise).value_or(0) >= -2);
    }
}

/// `chance` is that of each whole number from `first` to `last`, and the others have next to none.
void check_whole_numbers(LawView law, int first, int last, const std::function<double(int)>& chance) {
    std::vector<double> chances;
    for (int value = first; value <= last; ++value) {
        chances.push_back(chance(value));
    }
    for (auto own = chances.begin(); own != chances.end(); ++own) {
        const auto value = static_cast<double>(first + (own - chances.begin()));
        CAPTURE(value);
        const double from_here = std::accumulate(own, chances.end(), 0.0);
        const double up_to_here = std::accumulate(chances.begin(), own + 1, 0.0);
        const double tail = std::min(from_here, up_to_here);
        const double side = from_here < up_to_here ? 1 : -1;
        if (tail > 0.501) {
            CHECK(surprise_of(law, value) == 0);
        } else if (tail < 0.499 && tail > 1e-88) {
            CHECK(surprise_of(law, value) == near(-side * std::log(tail)));
            // Each outcome must own a stretch of the tail as long as its chance, or forced draws have another law.
            for (const double share : {0.001, 0.999}) {
                CHECK(outcome_at(law, -side * std::log(tail - share * *own)).value_or(NAN) == value);
            }
        }
    }
}

TEST_CASE("the tails of the laws on whole numbers") {
    for (const double success : {0.6, 0.05}) {
        check_whole_numbers(view_of(Geometric{success}), 1, static_cast<int>(250 / success),
                            [&](int trials) { return success * std::pow(1 - success, trials - 1); });
    }
    for (const double mean : {1e-6, 3.0, 150.0}) {
        check_whole_numbers(view_of(Poisson{mean}), 0, 600, [&](int count) { return poisson_chance(mean, count); });
    }
    for (const double success : {1e-4, 0.3, 0.99}) {
        check_whole_numbers(view_of(Binomial{40, success}), 0, 40, [&](int count) {
            return std::tgamma(41) / std::tgamma(count + 1) / std::tgamma(41 - count) * std::pow(success, count) *
                   std::pow(1 - success, 40 - count);
        });
    }
    check_whole_numbers(view_of(UniformInteger{-30, 70}), -30, 70, [](int /*value*/) { return 1.0 / 101; });
    for (const double success : {1e-60, 0.01, 1 - 0x1p-40}) {
        check_whole_numbers(view_of(Bernoulli{success}), 0, 1,
                            [&](int value) { return value == 1 ? success : 1 - success; });
    }
}

TEST_CASE("the tail of a Discrete runs from its commonest outcome to its rarest") {
    const Discrete discrete{2e-30, 2, 0, 2e-9, 2e-4, 2e-9};
    const LawView law = view_of(discrete);
    double tail = 0;
    for (const auto& [value, weight] :
         std::vector<std::pair<double, double>>{{0, 1e-30}, {3, 1e-9}, {5, 1e-9}, {4, 1e-4}}) {
        const double chance = weight / (1 + 1e-4 + 2e-9);
        tail += chance;
        CHECK(surprise_of(law, value) == near(-std::log(tail)));
        for (const double share : {0.001, 0.999}) {
            CHECK(outcome_at(law, -std::log(tail - share * chance)).value_or(NAN) == value);
        }
    }
    CHECK(surprise_of(law, 1) == doctest::Approx(0));
    CHECK(outcome_at(law, 500).value_or(NAN) == 0); // and not the outcome that has no chance
    CHECK_FALSE(outcome_at(law, -5).has_value());
    CHECK(rarest_chance(law) == near(1e-30 / (1 + 1e-4 + 2e-9)));
}

TEST_CASE("the rarest outcome of a Bernoulli can be either, and a certain one has none") {
    CHECK(greatest_surprise(view_of(Bernoulli{0x1p-30})) == near(30 * std::numbers::ln2));
    CHECK(greatest_surprise(view_of(Bernoulli{1 - 0x1p-30})) == near(-30 * std::numbers::ln2));
    for (const double certain : {0.0, 1.0}) {
        CHECK(greatest_surprise(view_of(Bernoulli{certain})) == 0);
        CHECK(surprise_of(view_of(Bernoulli{certain}), certain) == 0);
    }
}

void check_hazard(LawView law, const std::vector<double>& ages, const Formula& cumulative, const Formula& rate) {
    for (const double age : ages) {
        CAPTURE(age);
        CHECK(cumulative_hazard(law, age) == near(cumulative(age), 1e-7));
        CHECK(hazard_rate(law, age) == near(rate(age), 1e-6));
    }
}

TEST_CASE("the hazards of timers, from very young to very old") {
    check_hazard(
        view_of(Exponential{1e-9}), {1e-20, 1, 1e11}, [](double t) { return 1e-9 * t; }, [](double) { return 1e-9; });
    for (const double shape : {0.5, 3.0}) {
        check_hazard(
            view_of(Weibull{shape, 100}), {1e-9, 1, 600}, [&](double t) { return std::pow(t / 100, shape); },
            [&](double t) { return shape / t * std::pow(t / 100, shape); });
    }
    check_hazard(
        view_of(Pareto{1.5, 2}), {2.1, 1e3, 1e50}, [](double t) { return 1.5 * std::log(t / 2); },
        [](double t) { return 1.5 / t; });
    check_hazard(
        view_of(Erlang{2, 1}), {1e-7, 1, 200}, [](double t) { return t - std::log1p(t); },
        [](double t) { return t / (1 + t); });
    check_hazard(
        view_of(Uniform{0, 10}), {1e-12, 5, 9.9}, [](double t) { return -std::log1p(-t / 10); },
        [](double t) { return 1 / (10 - t); });
    check_hazard(
        view_of(Geometric{1e-9}), {1, 2, 1e6}, [](double t) { return -t * std::log1p(-1e-9); },
        [](double) { return 1e-9; });

    const auto cumulative = [](double z) {
        return z < 0 ? -std::log1p(-normal_above(-z)) : -std::log(normal_above(z));
    };
    const auto rate = [](double z) { return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) / normal_above(z); };
    check_hazard(
        view_of(Normal{12, 1}), {1, 12, 30}, [&](double t) { return cumulative(t - 12); },
        [&](double t) { return rate(t - 12); });
    check_hazard(
        view_of(Lognormal{0, 1}), {1e-6, 1, 1e8}, [&](double t) { return cumulative(std::log(t)); },
        [&](double t) { return rate(std::log(t)) / t; });
    CHECK(hazard_rate(view_of(Pareto{1.5, 2}), 1) == 0);
}

TEST_CASE("the typical duration of a timer without a mean is its median") {
    CHECK(typical_duration(view_of(Pareto{2, 3})) == near(6));
    CHECK(typical_duration(view_of(Pareto{0.5, 3})) == near(12));
}

} // namespace
