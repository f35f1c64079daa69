#include "kernel/values/text.hpp"
#include "tests/runner/with_scenario.hpp"
#include "tests/support/exact.hpp"

namespace {

using namespace testing;
using ramify::detail::number_text;

std::string varied_values(const Value& sweep) {
    std::string text;
    for (const Value& point : member(sweep, "points").items()) {
        for (const Value& value : member(point, "values").items()) {
            text += ramify::detail::value_text(value) + " ";
        }
    }
    return text;
}

TEST_CASE_FIXTURE(WithScenario, "a sweep gives the exact value at each point of a grid") {
    const Value sweep =
        result_of("ramify sweep s.json --vary parameters.capacity=6,9,12 --vary parameters.service_rates.1=5,6");
    CHECK(varied_values(sweep) == "6 5 6 6 9 5 9 6 12 5 12 6 ");
    for (const Value& point : member(sweep, "points").items()) {
        expect_value(point, tandem_last_full(3, {2, number(point, "scenario.parameters.service_rates.1")},
                                             static_cast<int>(number(point, "scenario.parameters.capacity"))));
    }
    CHECK(is_true(sweep, "converged"));
}

TEST_CASE_FIXTURE(WithScenario, "a sweep takes ranges and values that move together" * slow) {
    const auto values = [&](const std::string& options) {
        return varied_values(result_of("ramify sweep s.json --method mc --replications 2 " + options, 3));
    };
    CHECK(values("--vary parameters.capacity=2:4") == "2 3 4 ");
    CHECK(values("--vary parameters.capacity=9:2:3,20") == "9 6 3 20 ");
    CHECK(values("--vary parameters.capacity=2:20:x3") == "2 6 18 ");
    CHECK(values("--vary parameters.arrival_rate=0.1:0.3:0.1") == "0.1 0.2 0.3 ");
    CHECK(values("--vary parameters.capacity=2:3 --vary 'parameters.service_rates=[4,5],[6,7]' --together") ==
          "2 [4, 5] 3 [6, 7] ");
}

TEST_CASE_FIXTURE(WithScenario, "a sweep writes whole points, though it does not keep them in memory") {
    const auto outputs = [](const std::string& name) {
        return " --json " + name + ".json --csv " + name + ".csv --report " + name + ".html";
    };
    const Value sweep = result_of("ramify sweep s.json --vary parameters.capacity=4,8,0,6", 2);
    for (const char* const point : {"points.0.", "points.1.", "points.3."}) {
        CHECK(member(sweep, point + std::string{"measures.sojourn.tail"}).items().size() > 10);
    }
    // A merge makes the same files from whole points.
    CHECK(run("ramify sweep s.json --vary parameters.capacity=4,8,0,6" + outputs("swept")).status == 2);
    CHECK(run("ramify merge swept.json" + outputs("merged")).status == 2);
    for (const std::string ending : {".json", ".csv", ".html"}) {
        CHECK(read("swept" + ending) == read("merged" + ending));
    }
}

TEST_CASE_FIXTURE(WithScenario, "a point starts its calibration from its neighbour's") {
    const std::string options = " s.json --method restart --precision 0.3 ";
    const Value sweep = result_of("ramify sweep" + options + "--vary parameters.capacity=39,40");
    const Value alone = result_of("ramify run" + options + "--set parameters.capacity=40");
    // A neighbour lends its levels. The warm-up and the audit are each point's own.
    const auto events_for_levels = [](const Value& result) {
        double events = 0;
        for (const Value& round : member(result, "pilot").items()) {
            events += member(round, "phase").text() == "levels" ? number(round, "events") : 0;
        }
        return events;
    };
    CHECK(events_for_levels(member(sweep, "points.1")) < events_for_levels(alone) / 2);
    expect_agreement(member(sweep, "points.1"), alone);
}

TEST_CASE_FIXTURE(WithScenario, "a point that fails does not lose the others") {
    const Value refused = result_of("ramify sweep s.json --vary parameters.capacity=4,0,5", 2);
    expect_text(member(refused, "points.1.error").text(), "parameters.capacity must be");
    expect_value(member(refused, "points.2"), tandem_last_full(3, {2, 6}, 5));
    CHECK_FALSE(is_true(refused, "converged"));

    const Value failed = result_of("ramify sweep s.json --vary 'importance=queue2 - 1,queue2'", 1);
    expect_text(warnings_of(failed), "At importance = queue2 - 1: ");
    expect_value(member(failed, "points.1"), tandem_last_full(3, {2, 6}, 8));
}

TEST_CASE_FIXTURE(WithScenario, "a study that makes no sense is refused before it runs") {
    for (const auto& [options, part] : std::vector<std::pair<std::string, std::string>>{
             {"sweep s.json", "--vary is required"},
             {"sweep s.json --vary parameters.capacity", "PATH=VALUES"},
             {"sweep s.json --vary parameters.capasity=1,2", "Did you mean \"capacity\""},
             {"sweep s.json --vary seed=1,,2", "empty value"},
             {"sweep s.json --vary seed=1:5:0", "step above 0"},
             {"sweep s.json --vary seed=1:1e9", "limit of 10000 points"},
             {"sweep s.json --vary above=0.1:0.5", "needs a step"},
             {"sweep s.json --vary seed=1,2 --vary seed=3", "given twice"},
             {"sweep s.json --vary seed=1,2 --vary parameters.capacity=3 --together", "as many values"},
             {"size s.json --vary parameters.capacity=9:3 --target 1e-3", "LOW below HIGH"},
             {"size s.json --vary parameters.capacity=0:9 --target 1e-3", "at capacity = 0"},
             {"size s.json --vary parameters.capacity=1:9 --target 0,1", "--target needs"},
             {"size s.json --vary parameters.capacity=1:9 --target 0.1 --shard 0/2", "cannot be sharded"}}) {
        expect_refusal("ramify " + options, part);
    }
}

TEST_CASE_FIXTURE(WithScenario, "size finds the least buffer") {
    REQUIRE(tandem_last_full(3, {2, 6}, 9) > 1.5 * 1.2e-5);
    REQUIRE(tandem_last_full(3, {2, 6}, 10) < 1.2e-5 / 1.5);
    const Outcome outcome = run("ramify size s.json --vary parameters.capacity=1:30 --target 1.2e-5 --json z.json");
    CHECK(outcome.status == 0);
    expect_text(outcome.out, "capacity = 10 is the least that keeps last_full under 1.2e-05");
    expect_text(outcome.out, "95% confidence");
    CHECK(number(json("z.json"), "value") == 10);
    CHECK(number(json("z.json"), "fails_at") == 9);
}

TEST_CASE_FIXTURE(WithScenario, "size finds the greatest load in steps of a fraction") {
    const double target = std::sqrt(tandem_last_full(0.7, {2, 6}, 8) * tandem_last_full(0.8, {2, 6}, 8));
    const Value sizing =
        result_of("ramify size s.json --vary parameters.arrival_rate=0.5:3 --target " + number_text(target));
    CHECK(member(sizing, "direction") == "greatest");
    CHECK(number(sizing, "value") == 0.7);
}

TEST_CASE_FIXTURE(WithScenario, "size says when the range holds no answer or the sides cannot be told apart") {
    const std::string size = "ramify size s.json --vary parameters.capacity=3:9 --target ";
    const Value none = result_of(size + "1e-9", 3);
    CHECK(member(none, "outcome") == "none");
    CHECK(member(none, "value") == Value{});

    const Value all = result_of(size + "0.5");
    CHECK(member(all, "outcome") == "whole_range");
    CHECK(number(all, "value") == 3);

    // The target is the value at 6 itself, which a 99.99% interval holds.
    const Outcome close =
        run(size + number_text(tandem_last_full(3, {2, 6}, 6)) + " --set stop.confidence=0.9999 --json z.json");
    CHECK(close.status == 3);
    expect_text(close.out, "cannot be told apart");
    CHECK(number(json("z.json"), "holds_at") == 7);
    CHECK(number(json("z.json"), "fails_at") == 5);
}

} // namespace
