// The statistics of a ratio, the checks on them, and the bounds of an interval.
#include "runner/formats/missing_products.hpp"
#include "splitting/batches/summary.hpp"
#include "splitting/saving/fields.hpp"
#include "splitting/statistics/interval.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/kernel.hpp>

#include <algorithm>
#include <cmath>
#include <functional>

namespace {

using namespace ramify;
using namespace testing;
using detail::FailedCheck;
using detail::Scores;

struct Pair {
    double x, y;
};
using Pairs = std::vector<Pair>;

Pairs draw_pairs(std::size_t count, const std::function<Pair(Generator&)>& one) {
    Generator generator;
    Pairs pairs(count);
    std::ranges::generate(pairs, [&] { return one(generator); });
    return pairs;
}

/// Light scores over a denominator that has no variance.
Pair heavy_below(Generator& generator) {
    return {Uniform{1, 2}(generator), Pareto{1.3, 1}(generator)};
}

/// Both are skewed, and they are correlated.
Pair light_and_skewed(Generator& generator) {
    const double y = 1 + Exponential{1}(generator);
    return {Bernoulli{0.3}(generator) ? y * Exponential{1}(generator) : 0, y};
}

/// Adds them in batches, as a run does.
Scores scores_of(const Pairs& pairs, double x_scale = 1, double y_scale = 1) {
    Scores total;
    Scores batch;
    for (const Pair& pair : pairs) {
        batch.add(x_scale * pair.x, y_scale * pair.y);
        if (batch.count() == 3000) {
            total += std::exchange(batch, {});
        }
    }
    return total += batch;
}

/// The figures by their definitions, from all the residuals.
struct Direct {
    explicit Direct(const Pairs& pairs) {
        double x = 0;
        double y = 0;
        double hits = 0;
        for (const Pair& pair : pairs) {
            x += pair.x;
            y += pair.y;
            hits += pair.x != 0 ? 1 : 0;
        }
        std::vector<double> residuals;
        std::ranges::transform(pairs, std::back_inserter(residuals),
                               [&](Pair pair) { return pair.x - x / y * pair.y; });
        const auto power_sum = [&](int power) {
            double sum = 0;
            for (const double residual : residuals) {
                sum += std::pow(residual, power);
            }
            return sum;
        };
        skewness = power_sum(3) / std::pow(power_sum(2), 1.5);
        variance_of_variance = power_sum(4) / std::pow(power_sum(2), 2);
        std::ranges::sort(residuals, std::greater{}, [](double residual) { return std::abs(residual); });
        const auto used = static_cast<std::size_t>(std::sqrt(hits));
        for (std::size_t rank = 0; rank < used; ++rank) {
            tail_index += std::log(std::abs(residuals[rank] / residuals[used])) / static_cast<double>(used);
        }
    }

    double skewness = 0, variance_of_variance = 0, tail_index = 0;
};

doctest::Approx nearly(double value) {
    return doctest::Approx(value).epsilon(1e-6).scale(0);
}

TEST_CASE("the skew, the variance of the variance and the tail index are those of the residuals at any scale") {
    const auto shared_tail = [](Generator& generator) {
        const double y = Pareto{2.5, 1}(generator);
        return Pair{y + Exponential{1}(generator), y};
    };
    for (const Pairs& pairs :
         {draw_pairs(20'000, heavy_below), draw_pairs(20'000, light_and_skewed), draw_pairs(20'000, shared_tail)}) {
        const Direct direct{pairs};
        for (const auto [x_scale, y_scale] : {Pair{1, 1}, Pair{1e-100, 1}, Pair{1e-200, 1e-170}, Pair{1e100, 1}}) {
            CAPTURE(x_scale);
            const Scores scores = scores_of(pairs, x_scale, y_scale);
            CHECK(scores.statistics().skewness == nearly(direct.skewness));
            CHECK(scores.statistics().variance_of_variance == nearly(direct.variance_of_variance));
            CHECK(scores.tail_index() == nearly(direct.tail_index));
        }
        // Negating either the numerators or the denominators mirrors the ratio.
        CHECK(scores_of(pairs, -1, 1).statistics().skewness == nearly(-direct.skewness));
        CHECK(scores_of(pairs, 1, -1).statistics().skewness == nearly(-direct.skewness));
    }
}

TEST_CASE("a heavy tail in the denominator is refused unless the numerator shares it") {
    Pairs pairs = draw_pairs(20'000, heavy_below);
    CHECK(failed_check_of(scores_of(pairs)) == FailedCheck::heavy_tail);
    Generator generator;
    for (Pair& pair : pairs) {
        pair.x = pair.y + Uniform{-10, 10}(generator);
    }
    CHECK(failed_check_of(scores_of(pairs)) == FailedCheck::none);
}

TEST_CASE("scores that are nearly proportional to their denominators are not refused for rounding") {
    for (const double noise : {0.0, 1e-15, 1e-12, 1e-8, 1e-5, 1e-4, 1e-3, 1e-2}) {
        CAPTURE(noise);
        const Pairs pairs = draw_pairs(100'000, [&](Generator& generator) {
            const double y = 1 + Exponential{1}(generator);
            return Pair{y * (0.3 + noise * generator.uniform()), y};
        });
        CHECK(failed_check_of(scores_of(pairs)) == FailedCheck::none);
        // The points of a tail have only doubles.
        detail::NumeratorSums<double> top;
        for (const Pair& pair : pairs) {
            top.add(pair.x, pair.y);
        }
        const detail::RatioStatistics statistics = ratio_statistics(top, scores_of(pairs).denominators());
        CHECK(statistics.variance_of_variance < 0.004);
        CHECK(std::abs(statistics.skewness) < 0.01);
    }
}

TEST_CASE("a point of a tail is not trusted where its powers are out of a double's range") {
    const Pairs pairs = draw_pairs(10'000, light_and_skewed);
    for (const double scale : {1e-60, 1e-81, 1e-100, 1e-200}) {
        CAPTURE(scale);
        detail::NumeratorSums<double> top;
        for (const Pair& pair : pairs) {
            top.add(scale * pair.x, pair.y);
        }
        const FailedCheck failed = failed_check_of(ratio_statistics(top, scores_of(pairs).denominators()));
        CHECK((failed == FailedCheck::none) == (scale == 1e-60));
    }
}

TEST_CASE("windows that are stretched now and then are refused only if that decides the error") {
    // One window in 5,000 is up to 20 times as long as the others.
    const auto stretched = [](double score_in_stretch) {
        return scores_of(draw_pairs(20'000, [&](Generator& generator) {
            const double stretch = Bernoulli{2e-4}(generator) ? Uniform{10, 20}(generator) : 0;
            return Pair{Uniform{0.45, 0.55}(generator) + score_in_stretch * stretch, 1 + stretch};
        }));
    };
    CHECK(failed_check_of(stretched(0.5)) == FailedCheck::none);
    CHECK(failed_check_of(stretched(0)) != FailedCheck::none);
}

TEST_CASE("the few misses of a nearly sure event are not a heavy tail") {
    Pairs trials(10'000, {1, 1});
    std::fill_n(trials.begin(), 30, Pair{0, 1});
    REQUIRE(Direct{trials}.tail_index > 1);
    CHECK(failed_check_of(scores_of(trials)) == FailedCheck::none);

    // One observation of 3,000 is under a point of a tail.
    Pairs windows(100, {30, 30});
    windows[0].x = 29;
    REQUIRE(Direct{windows}.variance_of_variance > 0.9);
    CHECK(failed_check_of(scores_of(windows)) == FailedCheck::none);
}

TEST_CASE("scores add up to the same bits whether or not they were saved in between") {
    const Scores first = scores_of(draw_pairs(5000, heavy_below));
    const Scores second = scores_of(draw_pairs(7000, light_and_skewed), -1);
    auto reopened = detail::restored<Scores>(detail::saved(first));
    reopened += detail::restored<Scores>(detail::saved(second));
    CHECK(detail::saved(reopened) == detail::saved(Scores{first} += second));
    CHECK(reopened.has_negative());
}

/// Scores from the earlier form of format 1.
Scores without_products(const Pairs& pairs) {
    const auto sum = [&](int x_power, int y_power) {
        double total = 0;
        for (const Pair& pair : pairs) {
            total += std::pow(pair.x, x_power) * std::pow(pair.y, y_power);
        }
        return total;
    };
    Value largest = Value::list();
    for (const Pair& pair : pairs) {
        if (pair.x != 0) {
            largest.push_back(std::abs(pair.x));
        }
    }
    const Value top = Value::list({sum(1, 0), sum(2, 0), sum(1, 1), sum(3, 0), 0, 0, sum(4, 0), 0, 0, 0,
                                   static_cast<double>(largest.items().size())});
    const Value bottom = Value::object({{"count", sum(0, 0)}, {"y", sum(0, 1)}, {"yy", sum(0, 2)}});
    Value scores = Value::object({{"top", top}, {"bottom", bottom}, {"largest", largest}});
    detail::estimate_missing_products(scores);
    return detail::restored<Scores>(scores);
}

TEST_CASE("older sums give the exact figures where the denominator is constant") {
    const Pairs pairs = draw_pairs(2000, [](Generator& generator) { return Pair{Exponential{1}(generator), 3}; });
    const Direct direct{pairs};
    const Scores older = without_products(pairs);
    for (const Scores& scores : {older, detail::restored<Scores>(detail::saved(older))}) {
        CHECK(scores.statistics().skewness == nearly(direct.skewness));
        CHECK(scores.statistics().variance_of_variance == nearly(direct.variance_of_variance));
        CHECK(scores.tail_index() == nearly(direct.tail_index));
        CHECK_FALSE(scores.has_negative());
    }
    CHECK(without_products(draw_pairs(2000, [](Generator& generator) {
              return Pair{Uniform{-1, 1.1}(generator), 1};
          })).has_negative());
}

TEST_CASE("older sums are refused where the denominator decides the error, until new ones outweigh them") {
    CHECK(failed_check_of(without_products(draw_pairs(2000, light_and_skewed))) == FailedCheck::none);
    CHECK(failed_check_of(without_products(draw_pairs(2000, heavy_below))) != FailedCheck::none);

    const auto light_below = [](Generator& generator) { return Pair{1, Uniform{1, 3}(generator)}; };
    Scores scores = without_products(draw_pairs(2000, light_below));
    CHECK(failed_check_of(scores) == FailedCheck::unstable_variance);
    scores += scores_of(draw_pairs(6000, light_below));
    CHECK(failed_check_of(scores) == FailedCheck::none);
}

/// Files arrive at rate 1, and each has an error with some chance.
struct Files {
    double shape = parameter("shape", 1.3);
    double error_chance = parameter("error_chance", 0.5);
    Counter errors, bytes, balance;
    Tally damage{"damage"};
    bool failed = false;

    Files() {
        declare::ratio("per_byte", errors, bytes);
        declare::rate("errors", errors);
        declare::rate("balance", balance);
        declare::time_share("failed", [this] { return failed; });
        declare::regeneration([this] { return !failed; });
        spawn(arrivals());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{1});
            bytes.add(draw(Pareto{shape, 1}));
            failed = draw(Bernoulli{error_chance});
            errors.add(failed ? 1 : 0);
            balance.add(draw(Uniform{-1, 1}));
            damage.observe(failed ? 1 : 0);
        }
    }
};

Value run_files(const std::vector<std::string>& assignments) {
    return run(registry_of<Files>(),
               scenario_from(R"({"model": "test", "measure": "per_byte", "method": {"name": "mc", "cycles": 20}})",
                             assignments));
}

TEST_CASE("errors per byte are refused where sizes have no variance, and right where they have one" * slow) {
    // Such sizes can look light by chance. If they do in 1 run of 20, then 12 of 60 do so once in 35,000 tests.
    int trusted_as_aim = 0;
    int trusted_beside = 0;
    for (int seed = 1; seed <= 60; ++seed) {
        const std::vector<std::string> common{"stop.replications=2000", "seed=" + std::to_string(seed)};
        trusted_as_aim += is_true(run_files(common), "trusted") ? 1 : 0;
        const Value beside = run_files({common[0], common[1], "measure=errors"});
        CHECK(is_true(beside, "trusted"));
        trusted_beside += is_true(beside, "measures.per_byte.trusted") ? 1 : 0;
    }
    CHECK(trusted_as_aim < 12);
    CHECK(trusted_beside < 12);
    expect_text(warnings_of(run_files({"stop.replications=20000"})), "likely too high");
    expect_value(run_files({"parameters.shape=6", "stop.precision=0.005"}), 0.5 / (6.0 / 5));
}

TEST_CASE("only a quantity with negative scores has a negative bound") {
    // These runs have two hits on average, and at this confidence such an interval would reach below 0.
    for (const std::string measure : {"per_byte", "errors", "failed", "damage"}) {
        CAPTURE(measure);
        int cut_in_history = 0;
        int cut_as_aim = 0;
        int cut_beside = 0;
        for (int seed = 1; seed <= 20; ++seed) {
            const auto run_for = [&](const std::string& aim) {
                return run_files({"parameters.error_chance=0.001", "stop.replications=100", "stop.confidence=0.999",
                                  "measure=" + aim, "seed=" + std::to_string(seed)});
            };
            const auto count_cut = [](const Value& entry, int& cut) {
                if (member(entry, "interval") != Value{}) {
                    CHECK(number(entry, "interval.0") >= 0);
                    cut += number(entry, "interval.0") == 0 ? 1 : 0;
                }
            };
            const Value aimed = run_for(measure);
            count_cut(aimed, cut_as_aim);
            for (const Value& interim : member(aimed, "convergence").items()) {
                count_cut(interim, cut_in_history);
            }
            count_cut(member(run_for("balance"), "measures." + measure), cut_beside);
        }
        CHECK(std::min({cut_in_history, cut_as_aim, cut_beside}) > 0);
    }
    // The balance is 0, and this interval misses it once in 100,000 runs.
    for (const std::string aim : {"balance", "errors"}) {
        const Value result = run_files({"stop.replications=1000", "stop.confidence=0.99999", "measure=" + aim});
        CHECK(number(result, "measures.balance.interval.0") < 0);
        CHECK(number(result, "measures.balance.interval.1") > 0);
    }
}

} // namespace
