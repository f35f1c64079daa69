#include "models/forecast/path_law.hpp"

#include <doctest/doctest.h>
#include <ramify/kernel.hpp>

#include <array>

namespace {

using namespace ramify;
using detail::PathLaw;
using Queue = DelayForecast::Queue;
using Traffic = DelayForecast::Traffic;

Traffic poisson(double rate, const detail::Outcomes& work, DelayForecast::Rank rank = DelayForecast::Rank::equal) {
    return {.work = work, .phases = {{.rate = rate}}, .rank = rank};
}

Queue queue_of(std::vector<Traffic> traffic) {
    return {.backlog = {}, .traffic = std::move(traffic)};
}

/// The tables have steps, so they give the logarithm of a chance to within a few tenths.
void expect_chance(const PathLaw& law, double exact) {
    CHECK(std::abs(std::log(law.usual_chance / exact)) < 0.3);
}

TEST_CASE("the tables give the Erlang tail of exponential queues in series, after the delays of the links") {
    Queue queue = queue_of({poisson(0.1, Exponential{1}), poisson(0.5, Exponential{1})});
    queue.delay = 1000;
    expect_chance(PathLaw{{queue, queue, queue}, 3050}, std::exp(-20.0) * (1 + 20 + 200));
}

TEST_CASE("the tables end where a buffer is full") {
    Queue queue = queue_of({poisson(0.5, Exponential{1})});
    queue.most_items = 5;
    double exact = 0; // an item that finds n others takes n + 1 services
    double erlang = 0;
    for (int found = 0; found < 5; ++found) {
        erlang += std::exp(found * std::log(30) - 30 - std::lgamma(found + 1.0));
        exact += std::pow(0.5, found + 1) / (1 - std::pow(0.5, 5)) * erlang;
    }
    // Chernoff's bound lies above, but far below the exp(-15) of an endless buffer.
    const double chance = PathLaw{{queue}, 30}.usual_chance;
    CHECK(chance > exact);
    CHECK(chance < std::exp(-15.0) / 10);

    Queue fixed = queue_of({poisson(0.5, 1)});
    fixed.most_backlog = 10;
    CHECK(PathLaw{{fixed, fixed}, 21}.rests.empty());
    CHECK_FALSE(PathLaw{{fixed, fixed}, 19}.rests.empty());
}

TEST_CASE("an item of the first class waits for the rest of one of the second") {
    using enum DelayForecast::Rank;
    const Queue queue = queue_of({poisson(1e-9, 1), poisson(0.05, 10, behind)});
    // Each hop blocks half of the time, uniformly for up to 10. Together they exceed 28 with this chance.
    expect_chance(PathLaw{{queue, queue, queue}, 3 + 28}, std::pow(0.5, 3) * std::pow(0.2, 3) / 6);
}

TEST_CASE("the tail of a low class falls no faster than the busy period of the high one") {
    using enum DelayForecast::Rank;
    const Queue queue = queue_of({poisson(0.01, Exponential{1}), poisson(0.5, Exponential{1}, ahead)});
    const double rate = std::log(PathLaw{{queue}, 200}.usual_chance / PathLaw{{queue}, 300}.usual_chance) / 100;
    CHECK(rate == doctest::Approx(std::pow(1 - std::sqrt(0.5), 2)).epsilon(0.003));
}

TEST_CASE("an on-off source has the effective bandwidth of its closed form") {
    const detail::TrafficLaw law{
        {.work = 0.5, .phases = {{.rate = 6, .is_regular = true, .stay = 2}, {.stay = 8}}, .sources = 4}};
    CHECK(law.load() == doctest::Approx(4 * 0.2 * 3));
    for (const double tilt : {0.01, 0.3, 5.0}) {
        const double half = (3 * tilt - 0.5 - 0.125) / 2;
        const double growth = half + std::sqrt(half * half + 0.125 * 3 * tilt);
        CHECK(law.growth(tilt) == doctest::Approx(4 * growth));
        const std::vector<double> weights = law.tilted(tilt).weights;
        CHECK(weights[0] / weights[1] == doctest::Approx(1 + growth / 0.125));
    }
}

TEST_CASE("heavy tails and overloads have no exponential tail") {
    const auto has_tail = [](double rate, const detail::Outcomes& work) {
        return !PathLaw{{queue_of({poisson(rate, work)})}, 20}.rests.empty();
    };
    CHECK(has_tail(0.3, Gamma{0.5, 2}));
    CHECK(has_tail(0.3, Uniform{0, 2}));
    CHECK_FALSE(has_tail(0.3, Lognormal{0, 1}));
    CHECK_FALSE(has_tail(0.3, Pareto{3.5, 1}));
    CHECK_FALSE(has_tail(1.1, Exponential{1}));
}

/// Three queues whose backlogs a test sets by hand.
struct Line {
    std::array<double, 3> backlogs{};
    DelayForecast forecast;

    explicit Line(double rate) : forecast(queues(rate), 40) {}

    std::vector<Queue> queues(double rate) {
        std::vector<Queue> all;
        all.reserve(backlogs.size());
        for (const double& backlog : backlogs) {
            all.push_back({.backlog = backlog, .traffic = {poisson(0.2, 1), poisson(rate, 1)}});
        }
        return all;
    }
};

double importance_after(void (*change)(Line&), double rate = 0.4) {
    Simulation<Line> simulation{{}, rate};
    double importance = 0;
    simulation.modify([&](Line& line) {
        change(line);
        importance = line.forecast.importance();
    });
    return importance;
}

template <std::size_t Place>
void add_old_item(Line& line) {
    line.backlogs[Place] += 1;
    line.forecast.enter(Place, -25);
}

TEST_CASE("an old item counts for more with queues to go, and more still behind a train") {
    const double first = importance_after(add_old_item<0>);
    CHECK(first > importance_after(add_old_item<2>) + 1);
    const double behind_others = importance_after([](Line& line) {
        line.backlogs[0] = 5;
        add_old_item<0>(line);
    });
    const double behind_its_own = importance_after([](Line& line) {
        for (int item = 0; item < 5; ++item) {
            line.backlogs[0] += 1;
            line.forecast.enter(0, 0);
        }
        add_old_item<0>(line);
    });
    CHECK(behind_others > first + 1);
    CHECK(behind_its_own > behind_others + 1);
}

TEST_CASE("a backlog ahead adds to the importance, and a late item gives all of it") {
    CHECK(importance_after([](Line& line) {
              line.backlogs[1] = 10;
              add_old_item<0>(line);
          }) > importance_after(add_old_item<0>) + 5);
    const Queue queue = queue_of({poisson(0.2, 1), poisson(0.4, 1)});
    CHECK(importance_after([](Line& line) { line.forecast.enter(2, -50); }) ==
          doctest::Approx(-std::log(PathLaw{{queue, queue, queue}, 40}.usual_chance)));
}

TEST_CASE("without an exponential tail the importance is the age plus the backlogs ahead") {
    const auto change = [](Line& line) {
        line.backlogs = {100, 2, 7};
        line.forecast.enter(1, -200);
    };
    CHECK(importance_after(change, 0.9) == 209);
}

TEST_CASE("a forecast that is used wrongly says so") {
    CHECK_THROWS_AS(importance_after([](Line& line) { line.forecast.leave(0); }), ModelError);
    CHECK_THROWS_AS(importance_after([](Line& line) { line.forecast.enter(3, 0); }), ModelError);
    CHECK_THROWS_AS(importance_after([](Line& /*line*/) {}, -1), ModelError);
}

} // namespace
