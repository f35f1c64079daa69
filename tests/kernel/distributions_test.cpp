#include "tests/kernel/world.hpp"

#include <ramify/more_distributions.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <numbers>
#include <numeric>
#include <vector>

namespace ramify::test {
namespace {

using Sampler = std::function<double(Generator&)>;
using Tail = std::function<double(double)>;

/// Compares the share of draws above each point with the exact P(X > point).
void check_tail(const Sampler& sample, const Tail& exact, const std::vector<double>& points, int draws = 40'000) {
    Generator generator{1};
    std::vector<int> above(points.size());
    for (int count = 0; count < draws; ++count) {
        const double value = sample(generator);
        for (std::size_t index = 0; index < points.size() && value > points[index]; ++index) {
            ++above[index];
        }
    }
    for (std::size_t index = 0; index < points.size(); ++index) {
        const double share = exact(points[index]);
        INFO("above ", points[index], ": ", above[index], " of ", draws, ", exact share ", share);
        if (share == 0 || share == 1) {
            CHECK(above[index] == share * draws);
        } else {
            REQUIRE(draws * share * (1 - share) > 50); // for the normal approximation
            CHECK(errors_off(above[index], draws, share) < most_errors);
        }
    }
}

/// The same for the law given X > age, as a redrawn timer has it.
template <class D>
void check_beyond(const D& distribution, const Tail& exact, double age, std::vector<double> points) {
    points.insert(points.begin(), age);
    check_tail([&](Generator& generator) { return distribution.beyond(generator, age); },
               [&](double x) { return exact(x) / exact(age); }, points, 10'000);
}

TEST_CASE("an Empirical gives its values, and is linear between its cumulative chances") {
    const Empirical values{4, 1, 4, 9};
    const Tail of_values = [](double x) { return x < 1 ? 1 : (x < 4 ? 0.75 : (x < 9 ? 0.25 : 0)); };
    check_tail(values, of_values, {0.5, 1, 3.9, 4, 8.9, 9});
    check_beyond(values, of_values, 1, {3.9, 4, 9});
    CHECK(values.mean() == 4.5);

    const auto linear = Empirical::from_cumulative(std::array{1.0, 3.0, 5.0, 6.0}, std::array{0.2, 0.6, 0.6, 1.0});
    const Tail exact = [](double x) { return x < 1 ? 1 : (x < 5 ? std::max(0.4, 1 - 0.2 * x) : 0.4 * (6 - x)); };
    check_tail(linear, exact, {0.5, 1, 2, 3, 5, 5.5, 6});
    check_beyond(linear, exact, 2, {2.5, 4, 5.5});
    CHECK(std::exp(linear.log_survival(5.25)) == doctest::Approx(0.3));
    CHECK_THROWS_AS(Empirical::from_cumulative(std::array{2.0, 1.0}, std::array{0.5, 1.0}), ModelError);
}

double normal_tail(double z) {
    return std::erfc(z / std::numbers::sqrt2) / 2;
}

Tail poisson_tail(double mean) {
    return [mean](double x) {
        double sum = 0;
        for (int k = 0; k <= x; ++k) {
            sum += std::exp(k * std::log(mean) - mean - std::lgamma(k + 1));
        }
        return 1 - sum;
    };
}

Tail binomial_tail(int trials, double p) {
    return [=](double x) {
        double sum = 0;
        for (int k = static_cast<int>(x) + 1; k <= trials; ++k) {
            sum += std::exp(std::lgamma(trials + 1) - std::lgamma(k + 1) - std::lgamma(trials - k + 1) +
                            k * std::log(p) + (trials - k) * std::log(1 - p));
        }
        return sum;
    };
}

Tail erlang_tail(int phases, double rate) {
    return [=](double x) {
        double sum = 0;
        double term = std::exp(-rate * x);
        for (int k = 1; k <= phases; ++k) {
            sum += term;
            term *= rate * x / k;
        }
        return sum;
    };
}

TEST_CASE("the ziggurat's layers have equal areas") {
    const auto& edges = detail::ziggurat_edges;
    const double area = (edges[1] + 1) * std::exp(-edges[1]);
    CHECK(edges[0] == doctest::Approx(edges[1] + 1).epsilon(1e-14));
    for (std::size_t layer = 1; layer < 256; ++layer) {
        const double own = edges[layer] * (std::exp(-edges[layer + 1]) - std::exp(-edges[layer]));
        CHECK(std::abs(own / area - 1) < 1e-10);
    }
}

TEST_CASE("the ziggurat is exponential in its body and its tail") {
    const Tail exact = [](double x) { return std::exp(-x); };
    check_tail(&detail::unit_exponential, exact, {0, 0.01, 0.06, 0.3, 1, 2, 4, 6, 7, 7.7, 8.5, 9.5}, 2'000'000);
    const double start = detail::ziggurat_edges[1];
    check_tail([](Generator& generator) { return detail::exponential_outside_core(generator, 0, 8); },
               [&](double x) { return std::exp(start - x); }, {start, 8, 9, 12});
}

TEST_CASE("the ziggurat keeps a point of a wedge as often as the density says") {
    for (const std::size_t layer : {1U, 100U, 255U}) {
        const double outer = detail::ziggurat_edges[layer];
        const double inner = detail::ziggurat_edges[layer + 1];
        const double x = inner + (outer - inner) / 4;
        const double kept = (std::exp(-x) - std::exp(-outer)) / (std::exp(-inner) - std::exp(-outer));
        check_tail([&](Generator& generator) { return detail::exponential_outside_core(generator, layer, x) == x; },
                   [&](double /*x*/) { return kept; }, {0});
    }
}

TEST_CASE("Exponential and Geometric") {
    const Tail exponential = [](double x) { return std::exp(-4 * x); };
    check_tail(Exponential{4}, exponential, {0, 0.1, 0.5, 1});
    check_tail(Exponential::with_mean(0.25), exponential, {0.1, 1});
    check_beyond(Exponential{4}, exponential, 100, {100.1, 101});
    const Tail geometric = [](double x) { return std::pow(0.7, std::floor(x)); };
    check_tail(Geometric{0.3}, geometric, {0.99, 1, 1.99, 2, 10});
    check_beyond(Geometric{0.3}, geometric, 3, {4, 5, 10});
    check_beyond(Geometric{0.3}, geometric, 300.5, {301, 302, 310});
    check_tail(Geometric{1e-18}, [](double x) { return std::exp(-1e-18 * x); }, {1e17, 2e18});
    Generator generator;
    CHECK(Geometric{0}(generator) == detail::never);
    CHECK(Exponential{0}(generator) == detail::never);
}

TEST_CASE("Uniform and UniformInteger") {
    const Tail uniform = [](double x) { return std::clamp((6 - x) / 4, 0.0, 1.0); };
    check_tail(Uniform{2, 6}, uniform, {2, 2.1, 4, 5.9, 6});
    check_beyond(Uniform{2, 6}, uniform, 1, {2, 3, 6});
    check_beyond(Uniform{2, 6}, uniform, 5, {5.5, 6});
    check_tail(UniformInteger{-2, 3}, [](double x) { return (3 - x) / 6; }, {-3, -2, 0, 2, 3});
}

TEST_CASE("Bernoulli and Discrete") {
    for (const double p : {0.0, 0.01, 0.6, 1.0}) {
        check_tail(Bernoulli{p}, [p](double /*x*/) { return p; }, {0});
    }
    for (const std::vector<double>& weights : {std::vector<double>{0, 1, 0, 3, 0}, {1, 2, 3, 4, 0, 6, 7, 8, 9, 1, 0}}) {
        const auto weight_above = [&](double x) {
            double sum = 0;
            for (auto index = static_cast<std::size_t>(x + 1); index < weights.size(); ++index) {
                sum += weights[index];
            }
            return sum;
        };
        check_tail(Discrete{weights}, [&](double x) { return weight_above(x) / weight_above(-1); },
                   {-1, 0, 1, 2, 3, 4, 8, 9});
    }
}

TEST_CASE("a Discrete of any length picks the value in whose share its draw falls") {
    for (std::size_t length = 1; length <= 150; ++length) {
        std::vector<double> weights(length);
        for (std::size_t index = 0; index < length; ++index) {
            weights[index] = static_cast<double>((index + 1) % 3);
        }
        const Discrete choice{weights};
        std::partial_sum(weights.begin(), weights.end(), weights.begin());
        Generator generator{length};
        Generator twin = generator;
        int wrong = 0;
        for (int round = 0; round < 1000; ++round) {
            const auto share = std::ranges::upper_bound(weights, twin.uniform() * weights.back());
            wrong += choice(generator) != share - weights.begin() ? 1 : 0;
        }
        CAPTURE(length);
        CHECK(wrong == 0);
    }
}

TEST_CASE("Binomial and Poisson with small and large means") {
    check_tail(Binomial{8, 0.3}, binomial_tail(8, 0.3), {0, 2, 5, 8});
    check_tail(Binomial{8, 0.9}, binomial_tail(8, 0.9), {4, 6, 7, 8});
    check_tail(Binomial{200, 0.7}, binomial_tail(200, 0.7), {125, 139, 140, 155});
    check_tail(Binomial{1'000'000'000, 2e-9}, poisson_tail(2), {0, 2, 5});
    check_tail(Poisson{0.5}, poisson_tail(0.5), {-1, 0, 1, 3});
    check_tail(Poisson{9.9}, poisson_tail(9.9), {3, 9, 18});
    check_tail(Poisson{50}, poisson_tail(50), {35, 49, 50, 65});
    Generator generator;
    CHECK(Binomial{5, 1}(generator) == 5);
    CHECK(Binomial{5, 0}(generator) == 0);
    CHECK(Binomial{0, 0.5}(generator) == 0);
    CHECK(Poisson{0}(generator) == 0);
}

TEST_CASE("the largest uniform draw gives no absurd count") {
    constexpr auto extreme = std::bit_cast<Generator>(std::array<std::uint64_t, 4>{0, 1, 2, Generator::max()});
    REQUIRE(Generator{extreme}.uniform() == 1 - 0x1p-53);
    for (int tenths = 1; tenths < 100; ++tenths) {
        // Below a mean of 10, a count above 60 has a probability under 1e-27.
        Generator generator = extreme;
        CHECK(Poisson{tenths / 10.0}(generator) <= 60);
        generator = extreme;
        CHECK(Binomial{1'000'000, tenths / 1e7}(generator) <= 60);
    }
}

TEST_CASE("Erlang and Gamma") {
    check_tail(Erlang{3, 2}, erlang_tail(3, 2), {0, 0.3, 1.5, 4});
    check_tail(Erlang{20, 2}, erlang_tail(20, 2), {6, 10, 15});
    check_beyond(Erlang{3, 2}, erlang_tail(3, 2), 1, {1.5, 4});
    check_beyond(Erlang{3, 2}, erlang_tail(3, 2), 3, {3.2, 5}); // by rejection and by inversion
    check_beyond(Erlang{3, 2}, erlang_tail(3, 2), 50, {50.1, 50.5, 52});
    const Tail half = [](double x) { return std::erfc(std::sqrt(3 * x)); };
    check_tail(Gamma{0.5, 3}, half, {0.001, 0.1, 1});
    check_beyond(Gamma{0.5, 3}, half, 20, {20.1, 21});
}

TEST_CASE("Weibull and Pareto") {
    for (const double shape : {0.5, 2.0}) {
        const Tail weibull = [shape](double x) { return std::exp(-std::pow(x / 3, shape)); };
        check_tail(Weibull{shape, 3}, weibull, {0, 0.5, 3, 6});
        check_beyond(Weibull{shape, 3}, weibull, 30, {30.2, 30.5});
    }
    const Tail pareto = [](double x) { return std::pow(2 / std::max(x, 2.0), 1.5); };
    check_tail(Pareto{1.5, 2}, pareto, {2, 2.1, 4, 50});
    check_beyond(Pareto{1.5, 2}, pareto, 1, {2, 4});
    check_beyond(Pareto{1.5, 2}, pareto, 1e12, {2e12, 1e13});
}

TEST_CASE("Normal and Lognormal") {
    const Tail normal = [](double x) { return normal_tail((x - 5) / 2); };
    check_tail(Normal{5, 2}, normal, {0, 4, 5, 7, 10});
    check_beyond(Normal{5, 2}, normal, 8, {8.5, 10}); // by rejection and by inversion
    check_beyond(Normal{5, 2}, normal, 29, {29.05, 29.2, 29.6});
    const Tail lognormal = [](double x) { return normal_tail((std::log(x) - 1) / 0.5); };
    check_tail(Lognormal{1, 0.5}, lognormal, {0, 1, 3, 8});
    check_beyond(Lognormal{1, 0.5}, lognormal, 0, {1, 3});
    check_beyond(Lognormal{1, 0.5}, lognormal, 400, {405, 450});
}

template <class D>
void check_law(const D& distribution, const Tail& exact, const std::vector<double>& points) {
    check_tail(distribution, exact, points);
    check_beyond(distribution, exact, points.front(), {points.begin() + 1, points.end()});
    for (const double x : points) {
        CHECK(std::abs(std::exp(distribution.log_survival(x)) - exact(x)) <= 1e-9 * exact(x));
    }
}

template <class D>
void check_density(const D& distribution, const Tail& exact, double x) {
    CHECK(std::exp(distribution.log_density(x)) ==
          doctest::Approx((exact(x - 1e-5) - exact(x + 1e-5)) / 2e-5).scale(0));
}

TEST_CASE("Triangular, Beta and Hyperexponential") {
    const Tail triangle = [](double x) { return x < 2 ? 1 - (x - 1) * (x - 1) / 4 : (5 - x) * (5 - x) / 12; };
    check_law(Triangular{1, 2, 5}, triangle, {1.3, 1.8, 3, 4.5, 5});
    check_density(Triangular{1, 2, 5}, triangle, 3);
    check_law(Triangular{0, 1, 1}, [](double x) { return 1 - x * x; }, {0.2, 0.5, 0.9});

    const Tail beta = [](double x) { return std::pow(1 - x / 2, 3) * (1 + 1.5 * x); };
    check_law(Beta{2, 3, 0, 2}, beta, {0.2, 0.8, 1.5});
    check_density(Beta{2, 3, 0, 2}, beta, 0.8);
    check_beyond(Beta{2, 3, 0, 2}, beta, 1.99, {1.992, 1.997});
    check_tail(Beta{0.001, 1}, [](double x) { return 1 - std::pow(x, 0.001); }, {1e-200, 1e-3});

    const Tail mixed = [](double x) { return 0.9 * std::exp(-2 * x) + 0.1 * std::exp(-0.1 * x); };
    check_law(Hyperexponential{{9, 2}, {1, 0.1}}, mixed, {0.03, 1, 3, 20});
    check_density(Hyperexponential{{9, 2}, {1, 0.1}}, mixed, 1);
    check_beyond(Hyperexponential{{9, 2}, {1, 0.1}}, mixed, 1, {1.5, 3, 20});
    CHECK(Hyperexponential{{9, 2}, {1, 0.1}}.mean() == doctest::Approx(1.45));
}

TEST_CASE("a Truncated keeps the shape of its part, however small that is") {
    for (const double low : {-1.0, 6.0}) {
        const Tail part = [low](double x) {
            return (normal_tail(x) - normal_tail(low + 2)) / (normal_tail(low) - normal_tail(low + 2));
        };
        check_law(Truncated{Normal{0, 1}, low, low + 2}, part, {low + 0.01, low + 0.1, low + 0.5, low + 2});
    }
    check_law(Truncated{Normal{0, 1}, -8, -6},
              [](double x) { return 1 - (normal_tail(-x) - normal_tail(8)) / (normal_tail(6) - normal_tail(8)); },
              {-6.5, -6.1, -6.01});
    check_law(Truncated{Geometric{0.5}, 30, 32}, [](double x) { return x < 30 ? 1 : (std::exp2(32 - x) - 1) / 7; },
              {29, 30, 31, 32});
    CHECK_THROWS_AS((Truncated{Uniform{0, 1}, 2, 3}), ModelError);
}

/// Far out, the excess over `age` is exponential with this rate, to well within the error of the test.
template <class D>
void check_far_tail(const D& distribution, double age, double rate) {
    CAPTURE(age);
    check_tail([&](Generator& generator) { return (distribution.beyond(generator, age) - age) * rate; },
               [](double x) { return std::exp(-x); }, {0, 0.1, 1, 3}, 4000);
}

TEST_CASE("beyond() holds far out in every tail") {
    check_far_tail(Normal{3, 2}, 3 + 2 * 40, 20);
    check_far_tail(Normal{0, 1}, 1e4, 1e4);
    check_far_tail(Lognormal{0, 0.1}, std::exp(10), 1000 / std::exp(10));
    check_far_tail(Gamma{2.5, 2}, 1000, 2 - 1.5 / 1000);
    check_far_tail(Gamma{200, 1}, 2000, 0.9005);
    check_far_tail(Weibull{3, 1}, 100, 3e4);
    check_far_tail(Pareto{1000, 1}, 1e100, 1e-97);
    check_far_tail(Beta{2, 5000}, 0.5, 9998);
    check_far_tail(Hyperexponential{{1, 2}, {1, 3}}, 1e4, 2);

    // The first terms of the series of Mills' ratio, and a finite sum.
    CHECK(Normal{0, 1}.log_survival(40) ==
          doctest::Approx(-800 - std::log(40 * std::sqrt(2 * std::numbers::pi)) - 1.0 / 1600).epsilon(1e-8));
    CHECK(Gamma{3, 1}.log_survival(1000) == doctest::Approx(std::log(1 + 1000 + 500'000.0) - 1000).epsilon(1e-12));
    CHECK(Gamma{200, 1}.log_survival(1e-10) == 0);
    Generator generator{1};
    CHECK(Gamma{200, 1}.beyond(generator, 1e-10) > 100);
}

TEST_CASE("redrawing by rejection keeps the conditional law even where it mostly fails") {
    // With P(X > 6) = 0.014, about two redraws in three give up and keep the draw in force.
    const Poisson poisson{2.5};
    const Tail exact = poisson_tail(2.5);
    const auto redrawn = [&](Generator& generator) {
        int present = 0;
        while (present <= 6) {
            present = poisson(generator);
        }
        return detail::redraw_duration<Poisson>(detail::Drawn{poisson, {}}, generator, 6, present);
    };
    check_tail(redrawn, [&](double x) { return exact(x) / exact(6); }, {6, 7, 8}, 5000);
}

struct Streams {
    Stream left{"left"};
    Stream right{"right"};
};

constexpr int tosses = 20'000;

/// Coin tosses from the left stream, the right one and the main one.
std::array<std::vector<bool>, 3> toss(std::uint64_t seed, bool left_only) {
    Simulation<Streams> simulation{{.seed = seed}};
    std::array<std::vector<bool>, 3> coins;
    simulation.modify([&](Streams& model) {
        for (int count = 0; count < tosses; ++count) {
            coins[0].push_back(draw(model.left(Bernoulli{0.5})));
            if (!left_only) {
                coins[1].push_back(draw(model.right(Bernoulli{0.5})));
                coins[2].push_back(draw(Bernoulli{0.5}));
            }
        }
    });
    return coins;
}

TEST_CASE("streams are independent of each other and of those of the next seed") {
    const auto one = toss(1, false);
    const auto two = toss(2, false);
    CHECK(toss(1, true)[0] == one[0]);
    const std::array all{one[0], one[1], one[2], two[0], two[1], two[2]};
    for (std::size_t a = 0; a < all.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            int equal = 0;
            for (std::size_t index = 0; index < tosses; ++index) {
                equal += all[a][index] == all[b][index] ? 1 : 0;
            }
            CHECK(errors_off(equal, tosses, 0.5) < most_errors);
        }
    }
}

} // namespace
} // namespace ramify::test
