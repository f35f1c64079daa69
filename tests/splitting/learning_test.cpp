#include "examples/machine_repair.hpp"
#include "splitting/paths/factors.hpp"
#include "tests/support/exact.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/tandem.hpp>

#include <cmath>

namespace {

using namespace ramify;
using namespace testing;

const auto tandem = registry_of<models::Tandem>();
const auto machine_repair = registry_of<examples::MachineRepair>();

Value run_hard_tandem(const std::vector<std::string>& assignments) {
    return run(tandem, scenario_from(R"({"model": "test", "stop": {"precision": 0.1, "events": 5e8},
        "parameters": {"arrival_rate": 2, "service_rates": [5, 7], "capacity": 22}})",
                                     assignments));
}

double influence_of(const Value& result, const std::string& observable) {
    double influence = 0;
    for (const Value& route : member(result, "plan.routes").items()) {
        for (const Value& term : member(route, "terms").items()) {
            const Value* const name = term.find("observable");
            influence += name != nullptr && name->text().starts_with(observable) ? number(term, "influence") : 0;
        }
    }
    return influence;
}

TEST_CASE("learning finds the upstream queue that the declared function ignores") {
    for (const std::string method : {"learned", "auto"}) {
        const Value result = run_hard_tandem({"method=" + method});
        expect_value(result, tandem_last_full(2, {5, 7}, 22));
        CHECK(influence_of(result, "queue1") > 0.5);
        CHECK(work_variance(result) < 5e4); // the declared function needs 5e5 or more
    }
}

TEST_CASE("learning gets there when the declared function alone does not") {
    const Value result =
        run_hard_tandem({"measure=last_overflow", "parameters.initial=[0, 1]", "parameters.capacity=45",
                         "parameters.arrival_rate=3", "parameters.service_rates=[2, 6]", "stop.precision=0.2"});
    expect_value(result, tandem_last_overflow(3, {2, 6}, 45, {0, 1}));
}

TEST_CASE("a term is flat beyond what the pilot saw") {
    const detail::Term term{"x", {0, 2, 4}, {0, 1, 3}};
    CHECK(term.at(3) == 2);
    CHECK(term.at(1e300) == 3);
    CHECK(term.at(-1e300) == 0);
}

/// The tandem 2; 5, 7 without a declared function. `noise` adds observables that tell nothing, or nothing new.
struct Bare {
    static constexpr int capacity = 14;
    Store<int> first{capacity}, second{capacity};
    Vector<double> coins = Vector<double>(parameter("noise", std::size_t{0}));

    Bare() {
        declare::time_share("full", [this] { return second.full(); });
        if (!coins.empty()) {
            declare::observable("first", first);
            declare::observable("second", second);
            declare::observable("twice", [this] { return 2 * first.size(); });
            declare::observable("constant", [] { return 7.5; });
            declare::observable("huge", [this] { return -1e12 * std::sqrt(second.size()); });
            declare::observable("clock", [] { return now(); });
            spawn(toss());
        }
        for (std::size_t coin = 0; coin < coins.size(); ++coin) {
            declare::observable("noise" + std::to_string(coin), coins[coin]);
        }
        spawn(arrivals());
        spawn(server(first, 5, &second));
        spawn(server(second, 7, nullptr));
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{2});
            first.try_put(0);
        }
    }

    static Process server(Store<int>& queue, double rate, Store<int>* next) {
        for (;;) {
            co_await queue.peek();
            co_await hold(Exponential{rate});
            queue.pop();
            if (next != nullptr) {
                next->try_put(0);
            }
        }
    }

    Process toss() {
        for (;;) {
            co_await hold(Exponential{2});
            const auto coin = static_cast<std::size_t>(draw(UniformInteger{0, static_cast<int>(coins.size()) - 1}));
            coins[coin] = coin % 2 == 0 ? draw(Normal{0, 1}) : draw(Poisson{2});
        }
    }
};

TEST_CASE("fifty observables that are constant or repeated or real or irrelevant do no harm" * slow) {
    const Value result = run(registry_of<Bare>(), scenario_from(R"({"model": "test", "parameters": {"noise": 44},
        "importance": "second", "method": "learned", "stop": {"precision": 0.15, "events": 6e8}})"));
    expect_value(result, tandem_last_full(2, {5, 7}, Bare::capacity));
    CHECK(influence_of(result, "first") + influence_of(result, "twice") > 0.5);
    CHECK(influence_of(result, "constant") + influence_of(result, "clock") == 0);
    CHECK(influence_of(result, "noise") < 44 * 0.05);
    CHECK(work_variance(result) < 5e4);
}

TEST_CASE("a model that declares only a measure is split on its queue lengths") {
    Value scenario = scenario_from(R"({"model": "test", "stop": {"precision": 0.1, "events": 5e8}})");
    const Value result = run(registry_of<Bare>(), scenario);
    expect_value(result, tandem_last_full(2, {5, 7}, Bare::capacity));
    expect_text(member(result, "scenario.importance").text(), "store2");
    CHECK(is_true(result, "importance_is_proposed"));

    scenario = member(result, "scenario");
    scenario["method"] = member(result, "plan");
    CHECK(number(run(registry_of<Bare>(), scenario), "estimate") == number(result, "estimate"));
}

// The second kind seldom fails, but gives half of the unavailability. The third fails most, and gives hardly any.
const Plant plant{{{5, 4, 200, 1}, {4, 3, 1000, 2}, {8, 7, 100, 1}}};

Value run_plant(const std::vector<std::string>& assignments) {
    return run(machine_repair, scenario_from(R"({"model": "test", "parameters": {"shape": 1},
        "stop": {"precision": 0.15, "events": 5e8}})",
                                             assignments));
}

TEST_CASE("every kind of machine that can bring the plant down is found" * slow) {
    const Value result = run_plant({});
    expect_value(result, plant.unavailability());
    CHECK(is_true(result, "plan.forcing"));
}

TEST_CASE("a method that keeps the declared function names the way that it misses" * slow) {
    const Value result = run_plant({"method=dpr", "stop.events=3e7"});
    CHECK_FALSE(is_true(result, "converged"));
    expect_text(warnings_of(result), "A rare outcome of the timer at machine_repair.hpp");
}

TEST_CASE("with Weibull lifetimes learning agrees with plain simulation" * slow) {
    const auto estimate = [](const std::string& method) {
        return run_plant({"method=" + method, "parameters.shape=2", "stop.precision=0.08",
                          R"(parameters.kinds=[{"machines": 5, "tolerated": 3, "lifetime": 60, "repair_time": 1},
                                               {"machines": 3, "tolerated": 2, "lifetime": 300, "repair_time": 2}])"});
    };
    const Value plain = estimate("mc");
    const Value learned = estimate("learned");
    expect_agreement(plain, learned);
    CHECK(work_variance(learned) < work_variance(plain) / 5);
}

/// A Poisson process of rate 1 that must count to 20 by time 3.
struct StratifiedRedraw {
    int count = 0;

    StratifiedRedraw() {
        declare::hit_probability("twenty", [this] { return count == 20; }, {.deadline = 3});
        spawn(counter());
    }

    Process counter() {
        for (;; ++count) {
            co_await hold(Exponential{1});
        }
    }

    [[nodiscard]] double importance() const { return count; }
};

TEST_CASE("the time left before a deadline is learned") {
    double exact = 0;
    for (int count = 20; count < 80; ++count) {
        exact += std::exp(count * std::log(3) - 3 - std::lgamma(count + 1.0));
    }
    const Value result =
        run(registry_of<StratifiedRedraw>(),
            scenario_from(R"({"model": "test", "method": "learned", "stop": {"precision": 0.05, "events": 5e8}})"));
    expect_value(result, exact);
    CHECK(influence_of(result, "time_left") > 0.5);
}

} // namespace
