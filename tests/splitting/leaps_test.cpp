#include "runner/io/archive.hpp"
#include "splitting/statistics/interval.hpp"
#include "splitting/statistics/leaps.hpp"
#include "tests/support/expectations.hpp"
#include "tests/support/leaping_queue.hpp"

#include <cmath>

namespace {

using namespace testing;
using ramify::detail::FailedCheck;
using ramify::detail::Leaps;
using ramify::detail::Scores;

constexpr int leap_count = 20'000;

/// The size that `rank` of the leaps pass, under Pareto's law.
double size_at(double rank, double exponent) {
    return Leaps::least_ratio * std::pow(leap_count / rank, 1 / exponent);
}

/// Leaps at even quantiles, which end at `largest` and score `worth` for each unit of their size.
Leaps pareto_leaps(double exponent, double highest_factor, double largest = HUGE_VAL, double worth = 1) {
    Leaps leaps;
    for (int rank = 0; rank < leap_count; ++rank) {
        const double size = std::min({size_at(rank + 0.5, exponent), largest, highest_factor});
        leaps.add(size, highest_factor, worth * size);
    }
    return leaps;
}

Value run_leaping(const std::vector<std::string>& assignments) {
    return run(registry_of<LeapingQueue>(), scenario_from(R"({"model": "test", "method": "dpr"})", assignments));
}

TEST_CASE("the score of rare leaps is the integral over Pareto's tail") {
    for (const double exponent : {1.3, 1.6, 2.2}) {
        for (const double highest_factor : {1e5, 1e30}) {
            CAPTURE(exponent);
            CAPTURE(highest_factor);
            const double from = size_at(10, exponent);
            const double integral =
                10 * from * exponent / (exponent - 1) * (1 - std::pow(from / highest_factor, exponent - 1));
            // Nothing is drawn here. The error is that of sorting the sizes into octaves.
            CHECK(pareto_leaps(exponent, highest_factor).rare_score() / integral ==
                  doctest::Approx(1).epsilon(0.03).scale(0));
        }
    }
}

TEST_CASE("leaps over levels that lie far apart are fitted level by level") {
    // Each level is worth 8, and a leap passes one more once in 11 times. So 10 of them pass 3 levels or more.
    Leaps leaps;
    double size = 8;
    for (const int count : {1100, 100, 9, 1}) {
        for (int index = 0; index < count; ++index) {
            leaps.add(size, 1e200, size);
        }
        size *= 8;
    }
    const double series = 10 * std::pow(8, 3) * (1 - 1.0 / 11) / (1 - 8.0 / 11);
    CHECK(leaps.rare_score() / series == doctest::Approx(1));
}

TEST_CASE("leaps that a run can measure need no allowance") {
    CHECK(Leaps{}.rare_score() == 0);
    CHECK(pareto_leaps(4, 1e30).rare_score() == 0);
    CHECK(pareto_leaps(1.6, 1e30, HUGE_VAL, 0).rare_score() == 0);
    CHECK(pareto_leaps(1.6, size_at(20, 1.6)).rare_score() == 0);
    CHECK(pareto_leaps(1.6, 1e30, size_at(100, 1.6)).rare_score() == 0);
}

TEST_CASE("leaps outlast adding up and saving") {
    Scores scores;
    scores.add(1e6, 1);
    scores.add(pareto_leaps(1.6, 1e9));
    Scores sum;
    sum += ramify::detail::restored<Scores>(ramify::detail::saved(scores));
    CHECK(sum.leap_allowance() == pareto_leaps(1.6, 1e9).rare_score() / 1e6);
}

TEST_CASE("heavy-tailed scores pass only if the allowance for leaps covers their tail") {
    const auto doubt_with = [](double worth) {
        Scores scores;
        for (int rank = 0; rank < leap_count; ++rank) {
            scores.add(size_at(rank + 0.5, 1.6), 1);
        }
        scores.add(pareto_leaps(1.6, 1e9, HUGE_VAL, worth));
        return failed_check_of(scores);
    };
    CHECK(doubt_with(1) == FailedCheck::none);
    CHECK(doubt_with(0.1) == FailedCheck::heavy_tail);
}

TEST_CASE("intervals hold the exact value where batches leap many levels") {
    constexpr int seeds = 80;
    int misses = 0;
    for (int seed = 1; seed <= seeds; ++seed) {
        const Value result = run_leaping({"parameters.load=0.25", "stop.events=1e6", "seed=" + std::to_string(seed)});
        misses += covers(result, LeapingQueue::exact_above(0.25, 30)) ? 0 : 1;
    }
    CHECK(misses < 0.05 * seeds + most_errors * std::sqrt(0.05 * 0.95 * seeds));
}

TEST_CASE("a run that leaps keep from its precision says so") {
    const Value result = run_leaping({"parameters.load=0.4", "stop.events=4e6", "stop.precision=0.01"});
    CHECK(number(result, "checks.leap_allowance") > 0);
    expect_text(warnings_of(result), "The importance leaps");
}

} // namespace
