#include "splitting/statistics/interval.hpp"
#include "tests/support/exact.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/tandem.hpp>

#include <cmath>

namespace {

using namespace ramify;
using namespace testing;
using detail::FailedCheck;

const auto tandem = registry_of<models::Tandem>();

Value run_tandem(const std::vector<std::string>& assignments, int threads = 1) {
    return run(tandem,
               scenario_from(R"({"model": "test", "stop": {"precision": 0.2, "events": 6e6},
        "parameters": {"arrival_rate": 3, "service_rates": [2, 6], "capacity": 16, "initial": [0, 1]}})",
                             assignments),
               threads);
}

template <class D>
detail::Scores scores_of(const D& distribution, int count, double scale = 1) {
    Generator generator;
    detail::Scores scores;
    for (int index = 0; index < count; ++index) {
        scores.add(scale * distribution(generator), 1);
    }
    return scores;
}

TEST_CASE("the checks pass light tails and refuse heavy ones at any scale") {
    for (const double scale : {1.0, 1e-200}) {
        CHECK(failed_check_of(scores_of(Exponential{1}, 10'000, scale)) == FailedCheck::none);
        const detail::Scores heavy = scores_of(Pareto{1.2, 1}, 10'000, scale);
        CHECK(failed_check_of(heavy) == FailedCheck::heavy_tail);
        // Hill's estimate from 100 scores has a relative standard error of 1/10.
        CHECK(heavy.tail_index() * 1.2 == doctest::Approx(1).epsilon(most_errors / 10).scale(0));
    }
    CHECK(failed_check_of(scores_of(Bernoulli{0.001}, 10'000)) == FailedCheck::few_hits);

    detail::Scores one_outlier = scores_of(Uniform{1, 2}, 10'000);
    one_outlier.add(100, 1);
    CHECK(failed_check_of(one_outlier) == FailedCheck::unstable_variance);
}

TEST_CASE("the interval is Student's for symmetric scores and never has no width") {
    detail::Scores scores;
    for (const double score : {9, 10, 11, 10}) {
        scores.add(2 * score, 2);
    }
    const detail::RatioStatistics statistics = scores.statistics();
    CHECK(statistics.standard_error == doctest::Approx(std::sqrt(2.0 / 3 / 4)));
    CHECK(detail::quantile(0.95, 4) == doctest::Approx(3.182446));

    const detail::Interval all_hits = interval_of(scores_of(Bernoulli{1}, 1000).statistics(), 1.96);
    CHECK(all_hits.low < std::pow(0.025, 1 / 1000.0) + 1e-3); // the exact binomial bound
}

TEST_CASE("no hits is reported as no hits") {
    const Value result = run_tandem({"method=mc", "stop.events=1e6"});
    for (const char* key : {"estimate", "interval", "relative_half_width", "measures.last_full.estimate"}) {
        CHECK(member(result, key) == Value{});
    }
    CHECK_FALSE(is_true(result, "converged"));
    expect_text(warnings_of(result), "no hits");
    expect_text(warnings_of(result), "Try the method auto");
}

TEST_CASE("with a bad importance function a run is right or says that it is not" * slow) {
    const double exact = tandem_last_full(3, {2, 6}, 16);
    for (const std::string method : {"auto", "restart", "dpr"}) {
        CAPTURE(method);
        const auto run_with = [&](const std::string& importance) {
            return run_tandem({"importance=" + importance, "method=" + method, "stop.events=4e6"});
        };
        // The budget is enough for a good function, so a refusal is not for want of events.
        expect_value(run_with("queue2"), exact);
        for (const std::string importance : {"1", "queue1", "16 - queue2", "queue2 > 14", "queue2 < 6 ? queue2 : 0"}) {
            CAPTURE(importance);
            const Value result = run_with(importance);
            // This one only numbers the subsets backward, and dpr takes them in any order.
            if (is_true(result, "converged") || (method == "dpr" && importance == "16 - queue2")) {
                expect_value(result, exact);
            } else {
                CHECK(warnings_of(result) != "");
            }
            CHECK(number(result, "events") < 4.4e6);
        }
    }
}

TEST_CASE("runs that stop at a precision cover the exact value as often as they claim" * slow) {
    constexpr int seeds = 2000;
    const double exact = tandem_last_overflow(3, {2, 6}, 5, {0, 1});
    int covered = 0;
    for (int seed = 1; seed <= seeds; ++seed) {
        const Value result =
            run_tandem({"measure=last_overflow", "parameters.capacity=5",
                        R"(method={"name": "restart", "thresholds": [2, 3, 4], "retrials": [3, 3, 3]})",
                        "stop.events=2e5", "seed=" + std::to_string(seed)});
        covered += is_true(result, "converged") && covers(result, exact) ? 1 : 0;
    }
    // From 93% to 97%. A refusal counts as a miss.
    CHECK(std::abs(covered - 0.95 * seeds) < most_errors * std::sqrt(0.95 * 0.05 * seeds));
}

TEST_CASE("doubt about a point of a tail near 1 does not spread to those further out") {
    // The first queue is nearly always full, so sojourns take about 8, and the few short ones come in bursts.
    int doubted_near_1 = 0;
    for (int seed = 1; seed <= 10; ++seed) {
        const Value result = run_tandem({"stop.precision=0.1", "seed=" + std::to_string(seed)});
        CHECK(number(result, "measures.sojourn.trusted_up_to") > 8);
        for (const Value& point : member(result, "measures.sojourn.tail").items()) {
            doubted_near_1 += number(point, "estimate") > 0.99 && !is_true(point, "trusted") ? 1 : 0;
        }
    }
    CHECK(doubted_near_1 > 0);
}

TEST_CASE("a plausible but poor importance function is refused" * slow) {
    for (const std::string seed : {"1", "2", "3"}) {
        const Value result = run_tandem({R"(parameters={"arrival_rate": 2, "service_rates": [5, 7], "capacity": 22})",
                                         "method=dpr", "stop.precision=0.4", "stop.events=2e7", "seed=" + seed});
        CHECK_FALSE(is_true(result, "converged"));
        expect_text(warnings_of(result), "Try the method auto");
    }
}

TEST_CASE("a heavy-tailed run of dpr is set aside for one with lower factors" * slow) {
    const auto run_until = [](const std::string& events) {
        return run_tandem({R"(parameters={"arrival_rate": 2, "service_rates": [5, 7], "capacity": 12})", "method=dpr",
                           "stop.precision=0.1", "stop.events=" + events},
                          2);
    };
    const Value early = run_until("8e6");
    CHECK_FALSE(is_true(early, "converged"));
    const Value late = run_until("2e8");
    expect_value(late, tandem_last_full(2, {5, 7}, 12));
    CHECK(member(late, "plan.factors").items().back().number() <
          member(early, "plan.factors").items().back().number() / 2);
}

constexpr const char* runaway =
    R"(method={"name": "restart", "thresholds": [5, 6], "retrials": [1e6, 1e9], "warm_up": 20, "window": 20})";

TEST_CASE("a replication that runs away is cut by the budget and reported") {
    const Value by_events = run_tandem({runaway, "stop.events=2e6"});
    CHECK(number(by_events, "events") < 2.2e6);
    const Value by_clock = run_tandem({runaway, R"(stop={"seconds": 0.5})"}, 2);
    CHECK(member(by_clock, "stopped_by") == "seconds");
    for (const Value& result : {by_events, by_clock}) {
        CHECK_FALSE(is_true(result, "converged"));
        expect_text(warnings_of(result), "dropped unfinished");
    }
}

TEST_CASE("snapshots stay within their memory") {
    const Value result =
        run_tandem({"measure=last_overflow", R"(method={"name": "ams", "particles": 5000})", "limits.snapshots_mb=1"});
    CHECK(member(result, "stopped_by") == "memory");
    expect_text(warnings_of(result), "limits.snapshots_mb");
}

const std::string given_plan =
    R"(method={"name": "restart", "warm_up": 100, "thresholds": [3, 5, 7, 9, 11, 13, 15], "retrials": [4, 4, 4, 4, 4, 4, 4]})";

TEST_CASE("each stop rule ends the run") {
    const Value by_count = run_tandem({given_plan, R"(stop={"replications": 123, "precision": 1e-6})"});
    CHECK(number(by_count, "replications") == 123);
    CHECK_FALSE(is_true(by_count, "converged"));

    const Value by_events = run_tandem({R"(stop={"events": 5e6})"});
    CHECK(number(by_events, "events") >= 5e6);
    CHECK(number(by_events, "events") < 5.3e6);

    const Value by_precision = run_tandem({R"(stop={"precision": 0.08, "replications": 1e9})"});
    CHECK(number(by_precision, "relative_half_width") <= 0.08);
    CHECK(number(by_precision, "relative_half_width") > 0.06);
}

TEST_CASE("the confidence sets the width of the interval") {
    const auto width = [](const std::string& confidence) {
        return number(run_tandem({given_plan, R"(stop={"replications": 1000})", "stop.confidence=" + confidence}),
                      "relative_half_width");
    };
    CHECK(width("0.99") / width("0.9") == doctest::Approx(2.5808 / 1.6464).epsilon(1e-4));
}

TEST_CASE("one seed gives the same bits on any number of threads" * slow) {
    const auto outcome = [](const std::vector<std::string>& assignments, int threads) {
        Value result = run_tandem(assignments, threads);
        result["cpu_seconds"] = result["wall_seconds"] = Value{};
        return result;
    };
    for (const std::vector<std::string>& assignments : std::vector<std::vector<std::string>>{
             {R"(stop={"replications": 300})"},
             {R"(stop={"precision": 0.15})", "measure=last_overflow"},
             {R"(stop={"replications": 20})", "measure=last_overflow", "method=ams", "parameters.capacity=8"},
             {runaway, "stop.events=1e6"}}) {
        const Value alone = outcome(assignments, 1);
        CHECK(alone == outcome(assignments, 2));
        CHECK(alone == outcome(assignments, 5));
    }
    CHECK(number(run_tandem({"seed=1"}), "estimate") != number(run_tandem({"seed=2"}), "estimate"));
}

} // namespace
