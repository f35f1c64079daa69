// Whole runs of models whose event comes about through a step that is itself rare.
#include "kernel/values/text.hpp"
#include "runner/io/result_json.hpp"
#include "tests/support/expectations.hpp"
#include "tests/support/leaping_queue.hpp"
#include "tests/support/markov_chain.hpp"
#include "tests/support/shell.hpp"

#include <ramify/experiment.hpp>
#include <ramify/kernel.hpp>
#include <ramify/models/network_model.hpp>

#include <cmath>
#include <numbers>

namespace {

using namespace ramify;
using namespace testing;

Value scenario_with(const std::vector<std::string>& assignments) {
    return scenario_from(R"({"model": "test", "stop": {"precision": 0.1, "events": 3e7}})", assignments);
}

template <class M>
Value run_model(const std::vector<std::string>& assignments = {}, int threads = 1) {
    return run(registry_of<M>(), scenario_with(assignments), threads);
}

void expect_forced_value(const Value& result, double exact) {
    expect_value(result, exact);
    CHECK(is_true(result, "plan.forcing"));
}

/// Three power feeds that fail seldom and at unlike rates. Each is repaired on its own.
struct Feeds {
    static constexpr std::array failure_rates{1e-5, 3e-7, 2e-8};
    int down = 0;

    Feeds() {
        const auto is_dark = [this] { return down == 3; };
        declare::time_share("dark", is_dark);
        declare::hit_probability("dark_in_a_week", is_dark, {.deadline = 168});
        for (const double rate : failure_rates) {
            spawn(feed(rate));
        }
    }

    Process feed(double failure_rate) {
        for (;;) {
            co_await hold(Exponential{failure_rate});
            ++down;
            co_await hold(Exponential{0.5});
            --down;
        }
    }

    [[nodiscard]] double importance() const { return down; }
};

TEST_CASE("auto forces rare timers") {
    const MarkovChain chain{{0, 0, 0}, [](const State& down, const AddMove& add) {
                                for (std::size_t feed = 0; feed < 3; ++feed) {
                                    add(changed(down, feed, 1 - 2 * down[feed]),
                                        down[feed] == 1 ? 0.5 : Feeds::failure_rates.at(feed));
                                }
                            }};
    const auto is_dark = [](const State& down) { return down == State{1, 1, 1}; };
    expect_forced_value(run_model<Feeds>(), chain.mean(is_dark));
    expect_forced_value(run_model<Feeds>({"measure=dark_in_a_week"}), chain.hit_by(is_dark, 168));
}

TEST_CASE("auto forces a long streak of common outcomes" * slow) {
    expect_forced_value(run_model<LeapingQueue>({"parameters.level=40", "stop.events=1e8"}),
                        LeapingQueue::exact_above(0.3, 40));
}

TEST_CASE("a way is named in the words of the network, by the one of two like flows that leads to the event" * slow) {
    const Value result =
        run(registry_of<models::Network>(), scenario_with({"measure=edge_loss", R"(parameters={
        "nodes": [{"name": "spare", "rate": "1 Gbit/s"}, {"name": "edge", "rate": "100 Mbit/s", "buffer": "40 packets"}],
        "flows": [{"name": "archive", "route": ["spare"], "source": {"rate": "1e-6 packets/s", "batch_size": 60}},
                  {"name": "data", "route": ["edge"], "source": {"rate": "60 Mbit/s"}},
                  {"name": "dump", "route": ["edge"], "source": {"rate": "1e-6 packets/s", "batch_size": 60}}]})",
                                                           R"(method={"name": "dpr", "warm_up": 0.02})"}));
    CHECK_FALSE(is_true(result, "trusted"));
    expect_text(warnings_of(result), R"(A rare outcome of the messages of "dump")");
}

/// M/M/1/K at load 1/2, in which one arrival in a billion is a flood that fills the queue and costs a fine.
struct Flooded {
    static constexpr double flood_chance = 1e-9, fine = 1e8;
    int capacity = parameter("capacity", 40);
    int length = 0;
    Counter cost;

    Flooded() {
        declare::time_share("full", [this] { return length == capacity; });
        declare::rate("cost", cost);
        spawn(arrivals());
        spawn(server());
    }

    static constexpr int line_of_the_draw = __LINE__ + 4;
    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{1});
            const bool floods = draw(Bernoulli{flood_chance});
            cost.add((length == capacity ? 1 : 0) + (floods ? fine : 0));
            length = floods ? capacity : std::min(capacity, length + 1);
        }
    }

    Process server() {
        for (;;) {
            co_await hold(Exponential{2});
            length = std::max(0, length - 1);
        }
    }

    [[nodiscard]] double importance() const { return length; }

    static double exact_full(int capacity) {
        const MarkovChain chain{{0}, [&](const State& queue, const AddMove& add) {
                                    add({std::min(capacity, queue[0] + 1)}, 1 - flood_chance);
                                    add({capacity}, flood_chance);
                                    add({std::max(0, queue[0] - 1)}, 2);
                                }};
        return chain.mean([&](const State& queue) { return queue[0] == capacity ? 1 : 0; });
    }
};

TEST_CASE("auto forces a rare outcome, whether it gives nearly all of the measure or half") {
    expect_forced_value(run_model<Flooded>(), Flooded::exact_full(40));
    expect_forced_value(run_model<Flooded>({"parameters.capacity=29"}), Flooded::exact_full(29));
}

TEST_CASE("auto finds a rare and costly outcome behind a common one") {
    expect_forced_value(run_model<Flooded>({"measure=cost", "parameters.capacity=3"}),
                        Flooded::exact_full(3) + Flooded::flood_chance * Flooded::fine);
}

TEST_CASE("a method that cannot sample a way is not trusted, and names the draw") {
    for (const std::vector<std::string>& assignments :
         std::vector<std::vector<std::string>>{{"method=mc", "measure=cost", "parameters.capacity=3"},
                                               {"method=restart", "measure=cost", "parameters.capacity=12"},
                                               {"method=restart", "stop.precision=0.3"},
                                               {"method=dpr", "stop.precision=0.3"}}) {
        INFO(assignments[0], " ", assignments[1]);
        const Value result = run_model<Flooded>(assignments);
        CHECK_FALSE(is_true(result, "trusted"));
        CHECK_FALSE(is_true(result, "converged"));
        expect_text(warnings_of(result), "rare_steps_test.cpp:" + std::to_string(Flooded::line_of_the_draw) + ",");
    }
}

TEST_CASE("a rare outcome that adds nothing of note casts no doubt") {
    for (const std::string method : {"mc", "restart"}) {
        expect_value(run_model<Flooded>({"method=" + method, "parameters.capacity=8"}), Flooded::exact_full(8));
    }
}

/// Each day brings a gust and a tide, which have no memory.
struct Coast {
    static constexpr double wall = 7, lowest_tide = -6.5;
    double gust = 0;
    Counter days, groundings;

    Coast() {
        declare::hit_probability("breach", [this] { return gust > std::exp(wall); }, {.deadline = 30});
        declare::ratio("grounding", groundings, days);
        spawn(weather());
    }

    Process weather() {
        for (;;) {
            co_await hold(1);
            days.add();
            gust = draw(Lognormal{0, 1});
            groundings.add(draw(Normal{0, 1}) < lowest_tide ? 1 : 0);
        }
    }

    [[nodiscard]] double importance() const { return gust; }

    static double exact_breach() { return 30 * std::erfc(wall / std::numbers::sqrt2) / 2; }
};

TEST_CASE("auto forces the upper and the lower tail of a continuous draw") {
    expect_forced_value(run_model<Coast>(), Coast::exact_breach());
    expect_forced_value(run_model<Coast>({"measure=grounding"}),
                        std::erfc(-Coast::lowest_tide / std::numbers::sqrt2) / 2);
}

TEST_CASE("the standard errors of runs that force match their spread" * slow) {
    constexpr int seeds = 40;
    double sum = 0;
    double squares = 0;
    const std::string plan = "method=" + detail::value_text(member(run_model<Coast>(), "plan"), SIZE_MAX);
    for (int seed = 1; seed <= seeds; ++seed) {
        const Value result = run_model<Coast>({plan, "seed=" + std::to_string(seed)});
        CHECK(is_true(result, "plan.forcing"));
        REQUIRE(warnings_of(result) == "");
        const double errors = (1 - Coast::exact_breach() / number(result, "estimate")) / relative_error(result, 0.1);
        sum += errors;
        squares += errors * errors;
    }
    CHECK(std::abs(sum) < most_errors * std::sqrt(seeds));
    CHECK(std::abs(std::log(squares / seeds)) < most_errors * std::sqrt(2.0 / seeds));
}

/// A distribution of the user's own, which says nothing about its tails.
struct Triangular {
    double operator()(Generator& generator) const { return generator.uniform() + generator.uniform(); }
};

/// P(X > x) = 1 / (1 + x^4), and it says so.
struct LogLogistic {
    double operator()(Generator& generator) const { return std::pow(1 / (1 - generator.uniform()) - 1, 0.25); }
    [[nodiscard]] double log_survival(double x) const { return x > 0 ? -std::log1p(std::pow(x, 4)) : 0; }
};

struct OwnLaws {
    Counter parts, oversized;

    OwnLaws() {
        declare::ratio("oversized", oversized, parts);
        spawn(produce());
    }

    static constexpr int line_of_the_timer = __LINE__ + 3;
    [[nodiscard]] Process produce() const {
        for (;;) {
            co_await hold(Triangular{});
            parts.add(draw(Triangular{}) < 1 ? 1 : 3);
            oversized.add(draw(LogLogistic{}) > 1000 ? 1 : 0);
        }
    }
};

TEST_CASE("a distribution of the user's own is forced if it gives its tail, and is listed if it does not") {
    const Value result = run_model<OwnLaws>();
    expect_forced_value(result, 1e-12 / 2);
    const auto sites = member(result, "unforced_sites").items();
    REQUIRE(sites.size() == 2);
    expect_text(sites[0].text(), "the draw at rare_steps_test.cpp:" + std::to_string(OwnLaws::line_of_the_timer + 1));
    expect_text(sites[1].text(), "the timer at rare_steps_test.cpp:" + std::to_string(OwnLaws::line_of_the_timer));
    expect_text(sites[0].text(), "log_survival");
}

/// M/M/1/12 at load 1/4, with extra traffic of which nothing declared gives notice. That comes in rare rushes, or
/// begins late and then stays.
struct Rushed {
    static constexpr int capacity = 12;
    static constexpr double rush_rate = 1e-7, calming_rate = 0.1, late_start = 3000;
    int length = 0;
    bool is_rushed = false;

    Rushed() {
        declare::time_share("full", [this] { return length == capacity; });
        spawn(traffic());
        spawn(parameter("starts_late", false) ? start_late() : rushes());
    }

    Process traffic() {
        for (;;) {
            co_await hold(Exponential{8});
            const int kind = draw(UniformInteger{0, 7});
            length = std::clamp(length + (kind < 4 ? -1 : kind == 4 || is_rushed ? 1 : 0), 0, capacity);
        }
    }

    Process rushes() {
        for (;;) {
            co_await hold(Exponential{rush_rate});
            is_rushed = true;
            co_await hold(Exponential{calming_rate});
            is_rushed = false;
        }
    }

    Process start_late() {
        co_await hold(late_start);
        is_rushed = true;
    }

    [[nodiscard]] double importance() const { return length; }

    static double exact_with_rushes() {
        const MarkovChain chain{{0, 0}, [](const State& from, const AddMove& add) {
                                    add(changed(from, 0, 1), from[0] == capacity ? 0 : 1 + 3 * from[1]);
                                    add(changed(from, 0, -1), from[0] == 0 ? 0 : 4);
                                    add({from[0], 1 - from[1]}, from[1] == 1 ? calming_rate : rush_rate);
                                }};
        return chain.mean([](const State& state) { return state[0] == capacity ? 1 : 0; });
    }
};

TEST_CASE("a slow timer does not hide a state, even with a given warm-up" * slow) {
    expect_forced_value(run_model<Rushed>(), Rushed::exact_with_rushes());
    expect_forced_value(run_model<Rushed>({R"(method={"name": "auto", "warm_up": 20})"}), Rushed::exact_with_rushes());
    const Value unforced = run_model<Rushed>({R"(method={"name": "restart", "warm_up": 20})"});
    CHECK_FALSE(is_true(unforced, "trusted"));
    expect_text(warnings_of(unforced), "the timer at rare_steps_test.cpp:");
}

TEST_CASE("a late start is waited for, and a warm-up that ends before it is refused") {
    expect_value(run_model<Rushed>({"parameters.starts_late=true"}), 1.0 / (Rushed::capacity + 1));
    const Value early = run_model<Rushed>({"parameters.starts_late=true", R"(method={"name": "auto", "warm_up": 20})"});
    CHECK_FALSE(is_true(early, "trusted"));
    expect_text(warnings_of(early), "start_late");
    expect_text(warnings_of(early), "method.warm_up");
}

TEST_CASE("a nearly idle link gives its mean delay at once") {
    const Value result = run_model<models::Network>({R"(parameters={"nodes": [{"name": "link", "rate": "1 Gbit/s"}],
        "flows": [{"name": "probe", "route": ["link"], "source": {"rate": "2 packets/s", "size": "1250 B"}}]})",
                                                     "measure=probe_delay"});
    REQUIRE(warnings_of(result) == "");
    CHECK(is_true(result, "converged"));
    // M/D/1 at a load of 2e-5, by the formula of Pollaczek and Khinchine.
    const double exact = 1e-5 * (1 + 2e-5 / (2 * (1 - 2e-5)));
    CHECK(number(result, "estimate") == doctest::Approx(exact).epsilon(1e-4).scale(0));
    CHECK(number(result, "events") < 5e6);
}

TEST_CASE("the rounding of the clock is not taken for a drift") {
    const std::string link = R"(parameters={"nodes": [{"name": "link", "rate": "1 Gbit/s"}],
        "flows": [{"name": "probe", "route": ["link"], "source": {"rate": "1 packets/s"}}]})";
    for (int seed = 1; seed <= 20; ++seed) {
        CHECK(warnings_of(run_model<models::Network>({link, "measure=probe_delay", "seed=" + std::to_string(seed)})) ==
              "");
    }
}

TEST_CASE("a run that forces gives the same bits on any number of threads" * slow) {
    for (const auto& run_with : {&run_model<Feeds>, &run_model<Coast>}) {
        const Value alone = without_seconds(run_with({}, 1));
        CHECK(is_true(alone, "plan.forcing"));
        CHECK(alone == without_seconds(run_with({}, 3)));
    }
}

TEST_CASE_FIXTURE(Shell, "a run that forces goes on from its checkpoint to the same bits" * slow) {
    const Value scenario = scenario_with({R"(stop={"events": 8e6})", "parameters.capacity=29"});
    const Experiment experiment{registry_of<Flooded>()};
    bool has_begun = false;
    const Value stopped = detail::document_of(experiment.run(
        scenario, {.threads = 1,
                   .checkpoint = path("c.json"),
                   .on_progress = [&](const Progress& progress) { has_begun = progress.estimate.has_value(); },
                   .should_stop = [&] { return has_begun; }}));
    REQUIRE(member(stopped, "stopped_by") == "interrupt");
    expect_text(read("c.json"), "rare_steps_test.cpp");

    bool calibrated_again = false;
    const Value resumed = detail::document_of(
        experiment.run(scenario, {.threads = 2, .checkpoint = path("c.json"), .on_progress = [&](const Progress& now) {
                                      calibrated_again = calibrated_again || now.phase.starts_with("pilot");
                                  }}));
    CHECK_FALSE(calibrated_again);
    CHECK(is_true(resumed, "plan.forcing"));
    CHECK(without_seconds(resumed) == without_seconds(testing::run(registry_of<Flooded>(), scenario)));
}

} // namespace
