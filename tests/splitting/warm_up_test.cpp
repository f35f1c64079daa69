#include "tests/support/expectations.hpp"

#include <ramify/kernel.hpp>

namespace {

using namespace ramify;
using namespace testing;

/// A source that stays 40,000 slots in each of two states, and always starts in the low one. Nothing declared shows it.
struct SlowSource {
    bool tosses = parameter("tosses", false);
    bool high = false;
    Counter cells;

    SlowSource() {
        declare::rate("cells", cells);
        spawn(send());
        if (!tosses) {
            spawn(switch_by_timer());
        }
    }

    Process send() {
        for (;;) {
            co_await hold(tosses ? 1 : 100);
            high = high != (tosses && draw(Bernoulli{1 / 40'000.0}));
            cells.add(draw(Bernoulli{high ? 0.6 : 0.4}) ? 1 : 0);
        }
    }

    Process switch_by_timer() {
        for (;; high = !high) {
            co_await hold(Geometric{1 / 40'000.0});
        }
    }
};

TEST_CASE("the warm-up outlasts a source that stays 40000 slots in a state" * slow) {
    const auto registry = registry_of<SlowSource>();
    expect_value(run(registry, scenario_from(R"({"model": "test", "stop": {"precision": 0.004}})")), 0.5 / 100);

    const Value tossing = run(
        registry, scenario_from(R"({"model": "test", "parameters": {"tosses": true}, "stop": {"precision": 0.02}})"));
    expect_value(tossing, 0.5);
    CHECK(number(tossing, "plan.warm_up") > 3 * 20'000); // its memory is half its mean stay
}

TEST_CASE("a warm-up that is too short is found out") {
    const Value result =
        run(registry_of<SlowSource>(), scenario_from(R"({"model": "test", "stop": {"replications": 3000},
        "method": {"name": "mc", "warm_up": 0, "window": 20000}})"));
    CHECK_FALSE(is_true(result, "converged"));
    expect_text(warnings_of(result), "not in its steady state");
}

/// On for 3 of every 10 time units, with no randomness to forget the start.
struct Periodic {
    bool on = false;

    Periodic() {
        declare::time_share("on", on);
        spawn(blink());
    }

    Process blink() {
        for (;; on = !on) {
            co_await hold(on ? 3 : 7);
        }
    }
};

TEST_CASE("a periodic model is measured without a favoured phase" * slow) {
    expect_value(run(registry_of<Periodic>(), scenario_from(R"({"model": "test", "stop": {"precision": 0.001}})")),
                 0.3);
}

/// A queue with more arrivals than departures, kept as a count so that it never fills the arena.
struct Overloaded {
    Gauge length{"length"};

    Overloaded() { spawn(walk()); }

    Process walk() {
        for (;;) {
            co_await hold(Exponential{1});
            length.set(std::max(0.0, length.value() + (draw(Bernoulli{0.51}) ? 1 : -1)));
        }
    }
};

TEST_CASE("a model without a steady state gets no number") {
    const Value result = run(registry_of<Overloaded>(),
                             scenario_from(R"({"model": "test", "stop": {"precision": 0.1, "events": 3e7}})"));
    CHECK(member(result, "estimate") == Value{});
    expect_text(warnings_of(result), "did not settle");
}

} // namespace
