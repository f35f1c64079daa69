// Percentiles, mean times, and the absolute half-width.

#include "tests/runner/with_scenario.hpp"
#include "tests/support/timed_queue.hpp"
#include "tests/support/two_banks.hpp"

#include <numbers>

namespace {

using namespace testing;
using namespace ramify;

template <class M>
Value result_for(const std::vector<std::string>& assignments, int threads = 2) {
    return run(registry_of<M>(),
               scenario_from(R"({"model": "test", "stop": {"precision": 0.02, "events": 2e8}})", assignments), threads);
}

/// The TimedQueue as a network, whose forecast of delays samples the whole tail.
struct OneHop : WithScenario {
    OneHop() {
        write("n.json", R"({"model": "network", "measure": "f_delay", "parameters": {
            "nodes": [{"name": "n", "service": {"distribution": "exponential", "mean": "0.5 ms"}}],
            "flows": [{"name": "f", "route": ["n"], "source": {"rate": "1000 packets/s"}}]}})");
    }
};

TEST_CASE_FIXTURE(OneHop, "a far percentile is found without a threshold" * slow) {
    expect_value(result_of("ramify run n.json --set tail_probability=1e-12 --precision 0.02"),
                 TimedQueue::sojourn_exceeded_with(1e-12));
}

TEST_CASE("a percentile does not depend on the threads") {
    CHECK(without_seconds(result_for<TimedQueue>({"measure=sojourn", "tail_probability=1e-6"}, 1)) ==
          without_seconds(result_for<TimedQueue>({"measure=sojourn", "tail_probability=1e-6"}, 2)));
}

TEST_CASE("a percentile in the bulk is found too") {
    for (const double chance : {0.9, 0.5, 0.01}) {
        expect_value(result_for<TimedQueue>({"measure=sojourn", "tail_probability=" + std::to_string(chance)}),
                     TimedQueue::sojourn_exceeded_with(chance));
    }
}

TEST_CASE("a percentile is as fine as asked where the quantity has a large fixed part") {
    expect_value(result_for<TimedQueue>(
                     {"measure=sojourn", "tail_probability=1e-6", "parameters.travel=2 s", "stop.precision=1e-4"}),
                 2 + TimedQueue::sojourn_exceeded_with(1e-6));
}

TEST_CASE("the percentile of a count is whole and that of a wait may be 0") {
    // The queue is above n with a chance of 2^-(n + 1), which is 1.9e-9 at 28 and 9.3e-10 at 29.
    const Value length = result_for<TimedQueue>({"measure=length", "tail_probability=1.3e-9"});
    CHECK(is_true(length, "converged"));
    CHECK(number(length, "estimate") == 29);
    const Value wait = result_for<TimedQueue>({"measure=wait", "tail_probability=0.7"});
    CHECK(is_true(wait, "converged"));
    CHECK(number(wait, "estimate") == 0);
}

/// Observes one draw in each unit of time.
template <bool IsBounded>
struct Draws {
    Tally size{"size"};
    double last = 0;

    Draws() { spawn(drawer()); }

    Process drawer() {
        for (;;) {
            co_await hold(Exponential{1});
            size.observe(last = IsBounded ? draw(Uniform{0, 3}) : draw(Pareto{2.5, 1}));
        }
    }

    [[nodiscard]] double importance() const { return last; }
};

TEST_CASE("the percentiles of a heavy tail and of a bounded one are right" * slow) {
    expect_value(result_for<Draws<false>>({"tail_probability=1e-6", "stop.precision=0.05"}), std::pow(1e6, 1 / 2.5));
    expect_value(result_for<Draws<true>>({"tail_probability=1e-3"}), 3 * (1 - 1e-3));
}

TEST_CASE("a search that runs out of budget gives no number") {
    const Value result = result_for<TimedQueue>({"measure=sojourn", "tail_probability=1e-40", "stop.events=3e6"});
    CHECK(member(result, "estimate") == Value{});
    expect_text(warnings_of(result), "It followed the tail to P(sojourn >");
}

TEST_CASE_FIXTURE(OneHop, "a trusted tail lists its percentiles by decades") {
    const Value result = result_of("ramify run n.json --set above=15ms --precision 0.1");
    expect_value(result, std::exp(-15));
    const Value& percentiles = member(result, "measures.f_delay.percentiles");
    REQUIRE(percentiles.items().size() >= 6);
    double chance = 1;
    for (const Value& percentile : percentiles.items()) {
        CHECK(number(percentile, "tail_probability") == doctest::Approx(chance /= 10).scale(0));
        expect_near(percentile, TimedQueue::sojourn_exceeded_with(chance), 0.1);
    }
}

TEST_CASE("a mean time is right from a few events up to 1e12 of them" * slow) {
    for (const int limit : {3, 12, 40}) {
        CAPTURE(limit);
        expect_value(result_for<TimedQueue>(
                         {"measure=overflow", "parameters.limit=" + std::to_string(limit), "stop.precision=0.05"}),
                     TimedQueue::mean_time_to_overflow(limit));
    }
}

TEST_CASE("a mean time to failure is right where each failure is a rare step") {
    expect_value(result_for<TwoBanks>({"measure=failure", "stop.precision=0.05"}),
                 TwoBanks::chain().mean_time_to(TwoBanks::is_down));
}

/// A queue that, with some chance, has a defect that ends it at once.
struct DeadOnArrival : TimedQueue {
    static constexpr double chance = 0.4;
    bool is_dead = false;

    DeadOnArrival() {
        declare::mean_time_to("end", [this] { return is_dead || std::ssize(queue) >= limit; });
        spawn(burn_in());
    }

    Process burn_in() {
        co_await hold(1e-3);
        is_dead = draw(Bernoulli{chance});
    }
};

TEST_CASE("early failures shorten a mean time") {
    expect_value(result_for<DeadOnArrival>({"measure=end", "stop.precision=0.05"}),
                 (1 - DeadOnArrival::chance) * TimedQueue::mean_time_to_overflow(30));
}

/// Three parts in series, which wear out.
struct Wearing {
    int failed = 0;

    Wearing() {
        declare::mean_time_to("failure", failed);
        for (int part = 0; part < 3; ++part) {
            spawn(life());
        }
    }

    Process life() {
        co_await hold(Weibull{2, 1000});
        ++failed;
    }
};

TEST_CASE("a mean time needs no steady state where trials are cheap") {
    expect_value(result_for<Wearing>({}), 1000 / std::numbers::sqrt3 * std::tgamma(1.5));
}

TEST_CASE("a run stops at an absolute half-width") {
    const Value result = result_for<TimedQueue>({"measure=sojourn", R"(stop={"half_width": "4 us"})"});
    CHECK(member(result, "stopped_by") == "precision");
    const double half_width = (number(result, "interval.1") - number(result, "interval.0")) / 2;
    CHECK(half_width <= 4e-6);
    CHECK(half_width > 2e-6);
    expect_value(result, 1e-3, 0.005);
}

TEST_CASE_FIXTURE(WithScenario, "--percentile takes the place of a threshold") {
    const std::string command = "ramify run s.json --set measure=sojourn --set above=3 --percentile 99.9999";
    expect_refusal(command, "not both");
    write("s.json", R"({"model": "tandem", "measure": "sojourn", "above": 3, "stop": {"precision": 0.05}})");
    CHECK(number(result_of("ramify run s.json --percentile 99.9%"), "scenario.tail_probability") == 1e-3);
    for (const std::string percentile : {"100", "0", "99,9", "99.9999999999999999"}) {
        expect_refusal("ramify run s.json --percentile " + percentile, "between 0 and 100");
    }
    expect_refusal("ramify run s.json --percentile 99 --set measure=last_full --set parameters.capacity=5",
                   "applies to an observed quantity");
}

TEST_CASE_FIXTURE(WithScenario, "a threshold and a target and a range take units" * slow) {
    write("n.json", R"({"model": "network", "measure": "f_loss", "stop": {"precision": 0.1}, "parameters": {
        "nodes": [{"name": "n", "rate": "2 Mbit/s", "buffer": "20 packets"}],
        "flows": [{"name": "f", "route": ["n"], "source": {"rate": "1000 packets/s",
                   "size": {"distribution": "exponential", "mean": "125 B"}}}]}})");
    const std::string delay = "ramify run n.json --set measure=f_delay ";
    CHECK(without_seconds(result_of(delay + "--set 'above=5 ms'")) ==
          without_seconds(result_of(delay + "--set above=0.005")));
    expect_text(run(delay + "--set above=0.005").out, "P(f_delay > 5 ms) = 0.00");
    expect_refusal(delay + "--set 'above=5 KiB'", "which is in s");
    expect_refusal(delay + "--set above=5ms --half-width 1ms", "the estimate is a probability");

    // M/M/1/K at half load loses 1 in 2^(K + 1) - 1.
    write("q.json", R"({"model": "network", "measure": "f_loss", "stop": {"precision": 0.1}, "parameters": {
        "nodes": [{"name": "n", "service": {"distribution": "exponential", "mean": "0.5 ms"}, "buffer": "20 packets"}],
        "flows": [{"name": "f", "route": ["n"], "source": {"rate": "1000 packets/s"}}]}})");
    const std::string size = "ramify size q.json --target 3e-3 --vary 'parameters.nodes.0.buffer=5:10";
    expect_refusal(size + "'", "5:10 packets");
    expect_text(run(size + " packets'").out, "buffer = 8 packets is the least");

    // Its delay is exceeded with a chance of 1e-3 at 6.9 / (rate - 1 Mbit/s) kbit, so 2 ms needs 4.454 Mbit/s.
    const Value rate = result_of(
        "ramify size n.json --set measure=f_delay --percentile 99.9 --target 2ms --precision 0.05 --method mc "
        "--vary 'parameters.nodes.0.rate=4:6:1 Mbit/s'");
    CHECK(number(rate, "value") == 5);
    CHECK(member(rate, "unit") == "Mbit/s");
    CHECK(number(rate, "target") == 0.002);
}

} // namespace
