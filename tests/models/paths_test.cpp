// Delays and deadlines over several hops, under the default importance function.
#include "examples/late_jobs.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/network_model.hpp>

namespace {

using namespace ramify;
using namespace testing;

Value run_path(const char* parameters, std::vector<std::string> assignments) {
    assignments.insert(assignments.begin(), std::string{"parameters="} + parameters);
    return run(registry_of<models::Network>(),
               scenario_from(R"({"model": "test", "measure": "f_delay", "stop": {"precision": 0.2, "events": 2e8}})",
                             assignments));
}

std::string importance_of(const Value& result) {
    return member(result, "scenario.importance").text();
}

// The sojourns are independent and exponential, with the rates 0.5 and 0.25. The links add 30.
constexpr const char* unequal_hops = R"({
    "nodes": [{"name": "a", "service": {"distribution": "exponential", "mean": 1}, "delay": 20},
              {"name": "b", "service": {"distribution": "exponential", "mean": 2}, "delay": 10}],
    "flows": [{"name": "f", "route": ["a", "b"], "source": {"rate": "0.25 packets/s"}},
              {"name": "x", "route": ["a"], "source": {"rate": "0.25 packets/s"}}]})";

double unequal_tail(double delay) {
    return 2 * std::exp(-0.25 * (delay - 30)) - std::exp(-0.5 * (delay - 30));
}

TEST_CASE("the whole tail over unequal hops and long links is trusted up to the aim" * slow) {
    const Value result = run_path(unequal_hops, {"above=100"});
    CHECK(importance_of(result) == "expected_late");
    expect_value(result, unequal_tail(100));
    CHECK(number(result, "measures.f_delay.trusted_up_to") >= 100);
    for (const Value& point : member(result, "measures.f_delay.tail").items()) {
        if (const double above = number(point, "above"); above > 40 && above < 100) {
            expect_near(point, unequal_tail(above), side_precision(result));
        }
    }
}

TEST_CASE("loss by deadline counts both the late packets and the dropped ones" * slow) {
    constexpr int room = 20;
    constexpr double deadline = 25;
    const double empty = 0.5 / (1 - std::pow(0.5, room + 1));
    const double dropped = empty * std::pow(0.5, room);
    double late = 0;
    double erlang = 0;
    for (int found = 0; found < room; ++found) {
        erlang += std::exp(found * std::log(deadline) - deadline - std::lgamma(found + 1.0));
        late += empty * std::pow(0.5, found) * erlang;
    }
    const char* const port = R"({
        "nodes": [{"name": "a", "service": {"distribution": "exponential", "mean": 1}, "buffer": "20 packets"}],
        "flows": [{"name": "f", "route": ["a"], "deadline": 25, "source": {"rate": "0.5 packets/s"}}]})";
    const Value loss = run_path(port, {"measure=f_loss", "stop.precision=0.05"});
    CHECK(importance_of(loss) == "expected_late");
    expect_value(loss, late + dropped);
    expect_value(run_path(port, {"measure=f_late", "stop.precision=0.05"}), late);
}

TEST_CASE("with priorities, mixed sizes, and periodic and bursty sources it agrees with plain simulation") {
    const char* const mixed = R"({
        "nodes": [{"name": "a", "rate": "8 kbit/s", "discipline": "priority", "delay": 0.5},
                  {"name": "b", "rate": "16 kbit/s", "discipline": "priority"}],
        "flows": [{"name": "f", "route": ["a", "b"], "priority": 1,
                   "source": {"type": "deterministic", "interval": 4,
                              "size": {"distribution": "mix", "values": [100, 900], "probabilities": [0.7, 0.3]}}},
                  {"name": "x", "route": ["a"], "source": {"rate": "0.4 packets/s", "size": "500 B"}},
                  {"name": "y", "route": ["a", "b"], "priority": 2, "source": {"rate": "0.2 packets/s", "size": "1500 B"}},
                  {"name": "z", "route": ["b"], "priority": 1,
                   "source": {"type": "on-off", "rate": "3 packets/s", "size": "500 B", "on": 1, "off": 5, "count": 2}}]})";
    const Value split = run_path(mixed, {"above=5", "method=dpr", "stop.precision=0.1"});
    CHECK(importance_of(split) == "expected_late");
    expect_agreement(split, run_path(mixed, {"above=5", "method=mc", "stop.precision=0.1"}));
}

TEST_CASE("the potential stays where it was given values, and where the forecast does not apply") {
    const auto chosen = [](std::vector<std::string> assignments) {
        assignments.insert(assignments.end(), {"stop.events=1e5"});
        return importance_of(run_path(unequal_hops, assignments));
    };
    CHECK(chosen({"above=60", "method=dpr"}) == "expected_late");
    CHECK(chosen({"above=60", R"(method={"name": "dpr", "thresholds": [40, 50]})"}) == "potential");
    CHECK(chosen({"above=60",
                  R"(method={"name": "learned", "routes": [{"terms": [{"knots": [40, 50], "values": [0, 1]}]}]})"}) ==
          "potential");
    CHECK(chosen({"above=60", "importance=potential"}) == "potential");
    CHECK(chosen({}) == "potential");
    CHECK(chosen({"above=60", R"(parameters.nodes.0.service={"distribution": "pareto", "shape": 3, "mean": 1})"}) ==
          "potential");
}

TEST_CASE("a model of one's own reaches the Erlang tail with a forecast") {
    const Value result =
        run(registry_of<examples::LateJobs>(),
            scenario_from(R"({"model": "test", "above": 40, "stop": {"precision": 0.2, "events": 2e8}})"));
    expect_value(result, std::exp(-20.0) * (1 + 20 + 200));
}

} // namespace
