#include "tests/support/expectations.hpp"
#include "tests/support/markov_chain.hpp"

#include <ramify/models/atm_tandem.hpp>

namespace {

using namespace ramify;
using namespace testing;

Value run_switches(const std::vector<std::string>& assignments) {
    return run(registry_of<models::AtmTandem>(),
               scenario_from(R"({"model": "test", "stop": {"precision": 0.1, "events": 3e8},
        "parameters": {"switches": 1, "buffer": 40, "tagged": {"mean_rate": 0.1, "burst": 3},
                       "background": {"sources": 2, "mean_rate": 0.15, "burst": 2}}})",
                             assignments));
}

/// P(delay > d) for each d, with each source followed on its own. The state is the queue, then who is on in this slot.
std::vector<double> exact_tail(double peak) {
    const std::array<double, 3> means{0.1, 0.15, 0.15};
    const std::array<double, 3> bursts{3, 2, 2};
    const MarkovChain chain{
        {0, 0, 0, 0}, [&](const State& state, const AddMove& add) {
            for (unsigned outcome = 0; outcome < 64; ++outcome) {
                State next = state;
                double chance = 1;
                for (std::size_t source = 0; source < 3; ++source) {
                    const bool sends = (outcome >> source & 1U) != 0;
                    const bool changes = (outcome >> (source + 3) & 1U) != 0;
                    const bool on = state[source + 1] == 1;
                    const double change =
                        on ? peak / bursts[source] : peak / bursts[source] * means[source] / (peak - means[source]);
                    chance *= (sends ? (on ? peak : 0) : (on ? 1 - peak : 1)) * (changes ? change : 1 - change);
                    next[0] += sends ? 1 : 0;
                    next[source + 1] = on != changes ? 1 : 0;
                }
                next[0] = std::max(0, std::min(40, next[0]) - 1);
                add(next, chance);
            }
        }};
    std::vector<double> tail;
    const double tagged_on = chain.mean([](const State& state) { return state[1]; });
    tail.reserve(40);
    for (int delay = 0; delay < 40; ++delay) {
        tail.push_back(chain.mean([&](const State& state) { return state[0] + 1 > delay ? state[1] : 0; }) / tagged_on);
    }
    return tail;
}

void expect_whole_tail(const Value& result, const std::vector<double>& exact) {
    expect_value(result, exact.back());
    CHECK(number(result, "measures.delay.trusted_up_to") == 39);
    CHECK(member(result, "measures.delay.tail").items().size() == 39);
    for (const Value& point : member(result, "measures.delay.tail").items()) {
        expect_near(point, exact.at(static_cast<std::size_t>(number(point, "above"))), side_precision(result));
    }
}

TEST_CASE("the whole delay tail of one switch is that of its Markov chain" * slow) {
    const std::vector<double> exact = exact_tail(1);
    REQUIRE(exact.back() < 1e-7);
    expect_whole_tail(run_switches({"above=39", "method=dpr", "importance=psif"}), exact);
    const Value result = run_switches({"above=39"});
    expect_whole_tail(result, exact);
    const double variance = std::pow(number(result, "estimate") * number(result, "relative_half_width") / 1.96, 2);
    CHECK(number(result, "measures.delay.tail.38.gain") ==
          doctest::Approx(number(result, "estimate") / number(result, "events") / variance).epsilon(0.01));
}

TEST_CASE("sources below the peak rate keep their mean and their burst" * slow) {
    expect_whole_tail(
        run_switches({"above=39", "parameters.tagged.peak_rate=0.8", "parameters.background.peak_rate=0.8"}),
        exact_tail(0.8));
}

TEST_CASE("each importance function agrees with plain simulation on three switches" * slow) {
    const auto tail = [](const std::string& method, const std::string& function) {
        return run_switches({"parameters.switches=3", "above=20", "method=" + method, "importance=" + function});
    };
    const Value plain = tail("mc", "forecast");
    for (const std::string function : {"psif", "eif1", "eif2", "forecast"}) {
        CAPTURE(function);
        expect_agreement(plain, tail("dpr", function));
    }
}

TEST_CASE("the delay runs from one slot a switch to a full buffer at each" * slow) {
    const Value idle =
        run_switches({"parameters.switches=4", "parameters.background.sources=0", R"(stop={"replications": 10})"});
    CHECK(number(idle, "estimate") == doctest::Approx(4));
    const Value full = run_switches(
        {"parameters.switches=3", "parameters.buffer=5", "parameters.background.sources=20", "above=14", "method=mc"});
    CHECK(number(full, "estimate") > 0.9);
    CHECK(number(member(full, "measures.delay.tail").items().back(), "above") == 14);
}

TEST_CASE("a faster or slower service changes the wait in proportion" * slow) {
    const auto delay = [](const std::string& rate) {
        return number(run_switches({"parameters.background.sources=100", "parameters.service_rate=" + rate,
                                    R"(stop={"replications": 10})"}),
                      "estimate");
    };
    CHECK(delay("2") == doctest::Approx(20).epsilon(0.01));
    CHECK(delay("0.5") == doctest::Approx(80).epsilon(0.02));
}

TEST_CASE("dpr leaves the first paths a fair share of the work among a hundred subsets" * slow) {
    const auto thresholds_run = [](const std::string& method) {
        const Value result =
            run(registry_of<models::AtmTandem>(),
                scenario_from(R"({"model": "test", "above": 130, "importance": "eif1", "stop": {"events": 1e7}})",
                              {"method=" + method}));
        // The pilot aims at about a sixth. With equal visits to all subsets it is under a hundredth.
        CHECK(number(result, "levels.0.share_of_work") > 0.05);
        return member(result, "plan.thresholds").items().size();
    };
    CHECK(thresholds_run("dpr") > 100);

    std::string thresholds = "1";
    for (int threshold = 2; threshold <= 150; ++threshold) {
        thresholds += "," + std::to_string(threshold);
    }
    CHECK(thresholds_run(R"({"name": "dpr", "thresholds": [)" + thresholds + "]}") == 150);
}

TEST_CASE("a snapshot does not grow with the background cells queued") {
    const auto snapshot_bytes = [](int buffer) {
        Simulation<models::AtmTandem> simulation{
            {.parameters = Value::object({{"buffer", buffer},
                                          {"tagged", Value::object({{"mean_rate", 1e-12}})},
                                          {"background", Value::object({{"mean_rate", 0.9}})}})}};
        simulation.run_until(100'000);
        return simulation.snapshot().bytes();
    };
    CHECK(snapshot_bytes(100'000) == snapshot_bytes(10));
}

} // namespace
