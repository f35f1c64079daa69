#include "runner/io/json.hpp"
#include "runner/scenario/scenario.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/tandem.hpp>

#include <cmath>

namespace {

using namespace ramify;
using namespace testing;

const auto tandem = registry_of<models::Tandem>("tandem");

constexpr std::string_view usual = R"({"model": "tandem", // a comment
    "parameters": {"arrival_rate": 3, "service_rates": [2, 6], "capacity": 6}, "stop": {"replications": 20}})";

Value filled(const std::vector<std::string>& assignments) {
    return detail::read_scenario(scenario_from(usual, assignments), tandem).filled;
}

void expect_refusal(const std::string& assignment, const std::string& part) {
    CAPTURE(assignment);
    expect_text(message_of<InputError>([&] { run(tandem, scenario_from(usual, {assignment})); }), part);
}

TEST_CASE("defaults are filled in and the filled scenario reads back the same") {
    const Value scenario = detail::read_scenario(scenario_from(R"({"model": "Tandem"})"), tandem).filled;
    CHECK(member(scenario, "model") == "tandem");
    CHECK(member(scenario, "method") == "auto");
    CHECK(member(scenario, "measure") == "sojourn");
    CHECK(number(scenario, "stop.precision") == 0.05);
    CHECK(number(scenario, "stop.seconds") == 60);
    CHECK(number(scenario, "parameters.service_rates.1") == 3);
    CHECK(detail::read_scenario(scenario, tandem).filled == scenario);
    CHECK(member(filled({}), "stop").find("precision") == nullptr);
}

TEST_CASE("assignments reach into objects and lists") {
    CHECK(number(filled({"parameters.service_rates.1=7.5"}), "parameters.service_rates.1") == 7.5);
    CHECK(member(filled({"importance=queue2 + 0.5 * queue1"}), "importance") == "queue2 + 0.5 * queue1");
    CHECK(number(filled({"method=restart", "method.levels=2"}), "method.levels") == 2);
    CHECK(member(filled({"parameters.capacity=null", "parameters.arrival_rate=1"}), "measure") == "sojourn");
    expect_refusal("parameters.service_rates.2=1", "count from 0");
    expect_refusal("parameters.capacity.x=1", "has no part");
    expect_refusal("parameters.service_rates=[1,", "line 1");
    expect_refusal("capacity", "PATH=VALUE");
}

TEST_CASE("an unknown key or name suggests the nearest") {
    expect_refusal("parameters.capasity=3", "Did you mean \"capacity\"");
    expect_refusal("meausre=sojourn", "Did you mean \"measure\"");
    expect_refusal("stop.precison=0.1", "Did you mean \"precision\"");
    expect_refusal("model=tandom", "Did you mean \"tandem\"");
    expect_refusal("measure=sojurn", "Did you mean \"sojourn\"");
    expect_refusal("method=restrat", "Did you mean \"restart\"");
    expect_refusal(R"(method={"name": "restart", "treshold": [3]})", "Did you mean \"thresholds\"");
    expect_refusal("importance=queue3", "Did you mean \"queue1\"");
}

TEST_CASE("a wrong type or range names the key and what would be right") {
    expect_refusal("parameters.capacity=2.7", "parameters.capacity must be a whole number of 1 or more, not 2.7");
    expect_refusal("parameters.capacity=-1", "not -1");
    expect_refusal("parameters.capacity=1e10", "to 2147483647");
    expect_refusal("parameters.service_rates=[2, 0]", "parameters.service_rates.1 must be a number above 0");
    expect_refusal("parameters.service_rates=2", "a list");
    expect_refusal("parameters.initial=[1]", "each of the 2 queues");
    expect_refusal("parameters=3", "an object");
    expect_refusal("stop.precision=5", "stop.precision");
    expect_refusal("stop.confidence=95", "below 1");
    expect_refusal("seed=-1", "seed");
    expect_refusal("above=3", "applies to an observed quantity");
    expect_refusal("measure=total_overflow", "parameters.total");
    expect_refusal("parameters.capacity=null", "unstable");
}

TEST_CASE("a method's settings must fit each other and the measure") {
    expect_refusal("method=ams", "auto, mc, restart, multilevel, dpr and learned");
    expect_refusal("method=fixed-effort", "last_overflow");
    expect_refusal(R"(method={"name": "restart", "thresholds": [4, 3]})", "above the one before");
    expect_refusal(R"(method={"name": "restart", "thresholds": [3, 4], "retrials": [5]})", "needs 2 values");
    expect_refusal(R"(method={"name": "restart", "thresholds": [3], "retrials": [2.5]})", "whole number");
    expect_refusal(R"(method={"name": "restart", "thresholds": [3], "hysteresis": [4]})", "at most its threshold");
    expect_refusal(R"(method={"name": "dpr", "thresholds": [3], "factors": [1]})", "one more than");
    expect_refusal(R"(method={"name": "mc", "thresholds": [3]})", "unknown key \"method.thresholds\"");
    expect_refusal(
        R"(method={"name": "learned", "routes": [{"terms": [{"observable": "q", "knots": [0], "values": [0]}]}]})",
        "not an observable");
}

TEST_CASE("expressions that muParser would misread are refused") {
    expect_refusal("importance=0,5 * queue1", "decimals with a point");
    expect_refusal("importance=queue2 = 5", "write ==");
    expect_refusal("importance=queue2 +", "importance \"queue2 +\"");
    const auto estimate = [](const std::string& importance) {
        return number(run(tandem, scenario_from(usual, {"method=dpr", "importance=" + importance})), "estimate");
    };
    CHECK(estimate("max(queue2, 0) * (queue1 >= 0) * (1 == 1) * (queue1 != -1)") == estimate("queue2"));
    CHECK(estimate("population - queue1") == estimate("default"));
}

TEST_CASE("JSON keeps numbers and texts and refuses a key given twice") {
    const Value value = Value::object(
        {{"a \"b\"\n", Value::list({0.1, 1e-300, 9007199254740991.0, true, Value{}})}, {"c", Value::object()}});
    CHECK(detail::parse_json(detail::json_text(value)) == value);
    CHECK(detail::json_text(HUGE_VAL) == "null\n");
    const auto error_of = [](const std::string& text) {
        return message_of<InputError>([&] { detail::parse_json(text); });
    };
    expect_text(error_of(R"({"stop": {"seconds": 1, "seconds": 2}})"), "\"stop.seconds\" is given twice");
    expect_text(error_of("{\n\"a\": 1\n\"b\": 2}"), "line 3");
    expect_text(error_of(std::string(100'000, '[')), "nested");
}

} // namespace
