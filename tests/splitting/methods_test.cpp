#include "tests/support/batch_queue.hpp"
#include "tests/support/exact.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/tandem.hpp>

#include <cmath>

namespace {

using namespace testing;

const auto batch_queue = registry_of<BatchQueue>();
const auto tandem = registry_of<ramify::models::Tandem>();

Value run_batches(const std::vector<std::string>& assignments) {
    return run(batch_queue,
               scenario_from(R"({"model": "test", "stop": {"precision": 0.05, "events": 3e8}})", assignments));
}

Value run_tandem(const std::vector<std::string>& assignments) {
    return run(tandem, scenario_from(R"({"model": "test", "stop": {"precision": 0.05, "events": 3e8},
        "parameters": {"arrival_rate": 3, "service_rates": [2, 6], "capacity": 10, "initial": [0, 1]}})",
                                     assignments));
}

const std::vector<Value>& list_at(const Value& result, std::string_view path) {
    return member(result, path).items();
}

// Plain simulation needs at least 1 / p events for each unit of relative variance, 1e9 or more here. Ideal splitting
// needs a constant times ln(p)^2, and a hundred for that constant is generous; copies that are wasted or that share
// their draws cost far more.
double most_cost(double probability) {
    return 100 * std::pow(std::log(probability), 2);
}

TEST_CASE("the exact solver agrees with published values") {
    CHECK(tandem_last_full(3, {2, 6}, 10) / 7.25114e-6 == doctest::Approx(1).epsilon(1e-5));
    CHECK(tandem_last_overflow(3, {2, 6}, 16, {0, 1}) / 7.15767e-11 == doctest::Approx(1).epsilon(1e-5));
}

TEST_CASE("each method has the right mean and a small variance in the long run when events jump levels" * slow) {
    const double exact = BatchQueue::exact_above(60, 59);
    REQUIRE(exact < 1e-9);
    for (const std::string method : {"restart", "multilevel", R"({"name": "multilevel", "randomised": true})",
                                     R"({"name": "restart", "prolong": 2})", "dpr", "learned", "auto"}) {
        CAPTURE(method);
        const Value result = run_batches({"method=" + method});
        expect_value(result, exact);
        CHECK(work_variance(result) < most_cost(exact));
        expect_near(member(result, "measures.losses"), BatchQueue::exact_losses(60), side_precision(result));
    }
}

TEST_CASE("each method has the right mean and a small variance for a hit when events jump levels" * slow) {
    const double exact = BatchQueue::exact_overflow(60);
    REQUIRE(exact < 1e-9);
    for (const std::string method : {"restart", "multilevel", "dpr", "learned", "auto", "fixed-effort", "ams"}) {
        CAPTURE(method);
        const Value result = run_batches({"measure=overflow", "method=" + method, "stop.precision=0.07"});
        expect_value(result, exact);
        // A population's trials run all the way down, where the controller's copies end at their ticket.
        CHECK(work_variance(result) < (method == "fixed-effort" || method == "ams" ? 10 : 1) * most_cost(exact));
    }
}

TEST_CASE("a ratio of counts and the tail of a gauge are estimated under splitting") {
    constexpr double offered = BatchQueue::arrival_rate * (1 + 4 * BatchQueue::large_share);
    expect_value(run_batches({"measure=loss", "parameters.capacity=40"}), BatchQueue::exact_losses(40) / offered);

    const Value result = run_batches({"measure=length", "above=40"});
    expect_value(result, BatchQueue::exact_above(60, 40));
    REQUIRE(number(result, "measures.length.trusted_up_to") >= 40);
    for (const int level : {0, 10, 25, 40}) {
        const Value& point = list_at(result, "measures.length.tail").at(static_cast<std::size_t>(level));
        CHECK(number(point, "above") == level);
        expect_near(point, BatchQueue::exact_above(60, level), side_precision(result));
    }
}

TEST_CASE("a gauge that is not the aim is scored by the first path alone") {
    const double exact = BatchQueue::chain(30).mean([](const State& state) { return state[0]; });
    expect_near(member(run_batches({"parameters.capacity=30"}), "measures.length"), exact, 0.05);
}

TEST_CASE("the tail of a tally is the exponential sojourn time of an M/M/1 queue") {
    const Value result = run(tandem, scenario_from(R"({"model": "test", "measure": "sojourn", "above": 12,
        "parameters": {"arrival_rate": 1, "service_rates": [2]}, "stop": {"precision": 0.15, "events": 3e8}})"));
    expect_value(result, std::exp(-12));
    for (const Value& point : list_at(result, "measures.sojourn.tail")) {
        if (const double above = number(point, "above"); above == 0.5 || above == 4 || above == 8) {
            expect_near(point, std::exp(-above), side_precision(result));
        }
    }
}

TEST_CASE("given thresholds with hysteresis are used as they are") {
    const Value result = run_tandem(
        {R"(method={"name": "restart", "thresholds": [3, 5, 8], "hysteresis": [2, 3, 7], "retrials": [20, 9, 25]})"});
    expect_value(result, tandem_last_full(3, {2, 6}, 10));
    REQUIRE(list_at(result, "levels").size() == 4);
    CHECK(number(result, "levels.3.threshold") == 8);
    CHECK(number(result, "levels.3.factor") == 20 * 9 * 25);
    double work = 0;
    for (const Value& level : list_at(result, "levels")) {
        work += number(level, "share_of_work");
    }
    CHECK(work == doctest::Approx(1));
}

TEST_CASE("hysteresis keeps retrials alive below their threshold") {
    const auto share_in_level = [](const std::string& hysteresis) {
        return number(run_tandem({R"(method={"name": "restart", "thresholds": [5], "retrials": [50]})",
                                  "method.hysteresis=" + hysteresis, R"(stop={"replications": 100})"}),
                      "levels.1.share_of_work");
    };
    CHECK(share_in_level("[2]") > 1.5 * share_in_level("[5]"));
}

TEST_CASE("a rule that is above 1 in every ordinary state is scaled down") {
    const Value result =
        run_tandem({"importance=queue2 + 5",
                    R"(method={"name": "restart", "thresholds": [2, 8, 11, 14], "retrials": [1000, 20, 27, 27]})"});
    expect_value(result, tandem_last_full(3, {2, 6}, 10));
    CHECK(number(result, "plan.rest_factor") == 1000);
}

TEST_CASE("a trial that starts above a threshold starts with a jump") {
    const Value result = run_tandem({"measure=last_overflow", "parameters.initial=[4, 5]",
                                     R"(method={"name": "multilevel", "thresholds": [2, 4, 6, 8], "splits": 4.5})"});
    expect_value(result, tandem_last_overflow(3, {2, 6}, 10, {4, 5}));
}

TEST_CASE("dpr takes subsets in any order") {
    for (const std::string importance : {"10 - queue2", "queue2 == 4 ? 20 : queue2"}) {
        CAPTURE(importance);
        expect_value(run_tandem({"method=dpr", "importance=" + importance}), tandem_last_full(3, {2, 6}, 10));
    }
}

TEST_CASE("multilevel places a threshold for each factor of 7") {
    const Value result = run_batches({"method=multilevel", R"(stop={"replications": 10})"});
    const double levels = std::log(BatchQueue::exact_above(60, 59)) / -std::log(7);
    CHECK(std::abs(static_cast<double>(list_at(result, "plan.thresholds").size()) - levels) < 2);
    for (const Value& splits : list_at(result, "plan.splits")) {
        CHECK(splits.number() == 7);
    }
}

TEST_CASE("a finite horizon measures from the initial state") {
    const double exact =
        tandem_chain(3, {2, 6}, 10, {0, 1}).share_until([](const State& queues) { return queues[1] == 10; }, 6);
    REQUIRE(exact < tandem_last_full(3, {2, 6}, 10) / 2);
    expect_value(run_tandem({R"(method={"name": "multilevel", "finite_horizon": 6})"}), exact);
}

TEST_CASE("the analysis of one threshold matches the theory of an M/M/1/K queue") {
    // Load 1/2 and 12 places. A stay at 6 or more lasts as a busy period of a queue with 7 places does.
    const Value result = run(tandem, scenario_from(R"({"model": "test", "stop": {"precision": 0.02},
        "parameters": {"arrival_rate": 1, "service_rates": [2], "capacity": 12},
        "method": {"name": "restart", "thresholds": [6], "retrials": [60]}})"));
    const auto share = [](int length) { return std::pow(0.5, length + 1) / (1 - std::pow(0.5, 13)); };
    expect_value(result, share(12));
    // Each of these is an average that is at least as precise as the estimate, whose standard error is 1%.
    const auto expect = [&](const std::string& name, double exact, double errors = 1) {
        CAPTURE(name);
        CHECK(number(result, "restart_analysis." + name) / exact ==
              doctest::Approx(1).epsilon(0.01 * errors * most_errors).scale(0));
    };
    expect("P1_prime", share(5));
    expect("P2_prime", share(12) / share(5));
    expect("a", 1 - std::pow(0.5, 7));
    expect("l", 1 - std::pow(0.5, 7));
    // Given one visit, the time at the top is exponential: it is left at rate 2, and for good with chance 64/127.
    expect("K2", 2 / (2 * 64.0 / 127), 2);
    // Every event B is the same state.
    CHECK(number(result, "restart_analysis.V1") < number(result, "restart_analysis.V2") / 1000);
    const double best = number(result, "restart_analysis.best_retrials");
    CHECK(best == doctest::Approx(4 * number(result, "restart_analysis.G1")));
    CHECK(number(result, "restart_analysis.G3") < number(result, "restart_analysis.G1"));
    CHECK(number(result, "restart_analysis.G3") > number(result, "restart_analysis.G2") / 2);
}

TEST_CASE("the gain agrees with that measured against a plain run") {
    const std::vector<std::string> hit{"measure=overflow", "parameters.capacity=25", "stop.precision=0.03"};
    std::vector<std::string> split = hit;
    std::vector<std::string> plain = hit;
    split.emplace_back("method=dpr");
    plain.emplace_back("method=mc");
    plain.emplace_back("stop.precision=0.1");
    const Value result = run_batches(split);
    const double in_events = work_variance(run_batches(plain)) / work_variance(result);
    // The reported gain also pays for snapshots and calibration, which take less than three times the events.
    CHECK(number(result, "gain.value") < in_events);
    CHECK(number(result, "gain.value") > in_events / 4);
}

TEST_CASE("auto runs plainly when the event is not rare") {
    const Value result = run_tandem({"parameters.capacity=2"});
    expect_value(result, tandem_last_full(3, {2, 6}, 2));
    CHECK(member(result, "plan.name") == "mc");
}

TEST_CASE("a plan can be reused and then gives the same result without calibration") {
    for (const std::string method : {"restart", "multilevel", "dpr", "learned", "fixed-effort", "ams", "mc"}) {
        CAPTURE(method);
        const std::string measure = method == "fixed-effort" || method == "ams" ? "overflow" : "full";
        Value scenario =
            scenario_from(R"({"model": "test", "parameters": {"capacity": 20}, "stop": {"replications": 30}})",
                          {"method=" + method, "measure=" + measure});
        const Value first = run(batch_queue, scenario);
        scenario["method"] = member(first, "plan");
        const Value second = run(batch_queue, scenario);
        CHECK(member(second, "plan") == member(first, "plan"));
        CHECK(number(second, "estimate") == number(first, "estimate"));
        CHECK(number(second, "calibration_events") < number(first, "calibration_events"));
    }
}

} // namespace
