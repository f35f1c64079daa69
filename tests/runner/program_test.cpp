#include "tests/runner/with_scenario.hpp"
#include "tests/support/exact.hpp"
#include "tests/support/optional_programs.hpp"

namespace {

using namespace testing;
using ramify::detail::parse_json;

TEST_CASE_FIXTURE(WithScenario, "run prints the answer and writes the result") {
    const Outcome outcome = run("ramify run s.json --json r.json --set parameters.capacity=9 --seed 7 --method dpr");
    CHECK(outcome.status == 0);
    CHECK(outcome.err == "");
    expect_text(outcome.out, "last_full = 2.");
    expect_text(outcome.out, "Levels");
    const Value result = json("r.json");
    expect_value(result, tandem_last_full(3, {2, 6}, 9));
    CHECK(number(result, "format") == 2);
    CHECK(number(result, "scenario.seed") == 7);
    CHECK(member(result, "plan.name") == "dpr");
    for (const char* key :
         {"events", "simulated_time", "cpu_seconds", "wall_seconds", "gain.value", "measures.sojourn.estimate"}) {
        CHECK(number(result, key) > 0);
    }
}

TEST_CASE_FIXTURE(WithScenario, "a dash is standard input or output") {
    const Outcome outcome = run("cat s.json | ramify run - --json - --replications 5 --quiet");
    CHECK(outcome.status == 3);
    CHECK(number(parse_json(outcome.out), "replications") == 5);
    expect_text(outcome.err, "warning: ");
}

TEST_CASE_FIXTURE(WithScenario, "bad input exits with 2 and names the file") {
    write("broken.json", "{\n  \"model\" \"tandem\"}");
    for (const auto& [command, part] : std::vector<std::pair<std::string, std::string>>{
             {"run s.json --set parameters.capacity=0", "s.json: parameters.capacity"},
             {"run broken.json", "broken.json: line 2"},
             {"check absent.json", "absent.json: cannot be read"},
             {"run .", "cannot be read"},
             {"run s.json --precision lots", "stop.precision"},
             {"run s.json --threads 0", "--threads"},
             {"run s.json --fast", "--fast"},
             {"run s.json --json no/folder.json", "cannot write no/folder.json"},
             {"run s.json --json s.json", "is the scenario"},
             {"models tandom", "Did you mean"},
             {"", "ramify [OPTIONS]"}}) {
        expect_refusal("ramify " + command, part);
    }
}

TEST_CASE_FIXTURE(WithScenario, "a failing model exits with 1 and leaves an earlier result whole") {
    write("r.json", "earlier");
    const Outcome outcome = run("ramify run s.json --json r.json --set 'importance=queue2 - 1'");
    CHECK(outcome.status == 1);
    expect_text(outcome.err, "not -1");
    CHECK(read("r.json") == "earlier");
}

TEST_CASE_FIXTURE(WithScenario, "a write that fails leaves the earlier file whole") {
    write("r.json", "earlier");
    const Outcome outcome = run(" ulimit -f 4; ramify run s.json --json r.json");
    CHECK(outcome.status == 1);
    expect_text(outcome.out, "last_full = ");
    CHECK(read("r.json") == "earlier");
    CHECK(run("ls").out == "r.json\ns.json\n");
}

TEST_CASE_FIXTURE(WithScenario, "an interrupt exits with 130 and writes the result so far" * slow) {
    for (const std::string signal : {"INT", "TERM"}) {
        CHECK(run("timeout --preserve-status -s " + signal + " 1.5 ramify run s.json --precision 1e-6 --json r.json")
                  .status == 130);
        const Value result = json("r.json");
        CHECK(member(result, "stopped_by") == "interrupt");
        CHECK_FALSE(is_true(result, "converged"));
    }
}

TEST_CASE_FIXTURE(WithScenario, "progress shows on a terminal unless the run is quiet" * slow) {
    if (!find_or_skip(*this, "the program script, of util-linux", {"script"}, "--version")) {
        return;
    }
    const std::string command = "ramify run s.json --precision 1e-6 --seconds 1";
    expect_text(run("script -qc '" + command + "' /dev/null").out, "s left");
    CHECK(run("script -qc '" + command + " --quiet' /dev/null").out.find("s left") == std::string::npos);
}

TEST_CASE_FIXTURE(WithScenario, "progress in a log is a plain line now and then" * slow) {
    const Outcome outcome = run("ramify sweep s.json --vary seed=1 --precision 1e-6 --seconds 5.5 --threads 1");
    expect_text(outcome.err, "point 1 of 1  5 s  estimating: ");
    CHECK(outcome.err.find("s left\n") == outcome.err.rfind("s left"));
    CHECK(outcome.err.find_first_of("\r\033") == std::string::npos);
}

TEST_CASE_FIXTURE(WithScenario, "the trace names processes and shows observables") {
    CHECK(run("ramify run s.json --trace t.tsv").status == 0);
    expect_text(read("t.tsv"), "0\tarrivals#1\tholds until ");
    expect_text(read("t.tsv"), "0\tserver2#3\twaits\tqueue1=0\tqueue2=0\n");
}

TEST_CASE_FIXTURE(WithScenario, "models describes a model with a scenario that runs") {
    expect_text(run("ramify models").out, "tandem");
    const std::string text = run("ramify models tandem").out;
    for (const char* part :
         {"arrival_rate", "customers/time", "default [2, 3]", "last_full", "total_overflow", "queue2", "population"}) {
        expect_text(text, part);
    }
    write("start.json", text.substr(text.rfind("\n{")));
    CHECK(run("ramify check start.json && ramify run start.json").status == 0);
}

TEST_CASE_FIXTURE(Shell, "every shipped scenario is valid") {
    const Outcome outcome =
        run(R"(for file in "$SOURCE"/examples/scenarios/*.json; do ramify check "$file" || exit; done)");
    CHECK(outcome.err == "");
    expect_text(outcome.out, "safe to clone");
}

TEST_CASE_FIXTURE(WithScenario, "a part of a default can be set, and the rest of it stays") {
    const std::string brief = " --replications 1 --method mc";
    const Value defaults =
        member(result_of("ramify run tandem --set parameters.capacity=3" + brief), "scenario.parameters.service_rates");
    const Value rates =
        member(result_of("ramify run tandem --set parameters.capacity=3 --set parameters.service_rates.1=7" + brief),
               "scenario.parameters.service_rates");
    CHECK(rates == Value::list({defaults.items().front(), 7}));
    CHECK(member(result_of("ramify sweep tandem --set parameters.capacity=3 --vary parameters.service_rates.1=7,8" +
                           brief),
                 "points.1.scenario.parameters.service_rates.1") == 8);

    Value network = member(result_of("ramify run network" + brief), "scenario.parameters");
    network["nodes"].at(0)["buffer"] = "3 packets";
    CHECK(member(result_of("ramify run network --set 'parameters.nodes.0.buffer=3 packets'" + brief),
                 "scenario.parameters") == network);
    expect_refusal("ramify run s.json --set parameters.service_rates.18446744073709551616=7", "has no part");
    expect_refusal("ramify run s.json --set $(printf 'a.%.0s' $(seq 60000))a=1", "is at most 64 steps deep");
}

TEST_CASE_FIXTURE(WithScenario, "the settings that are given are those of the plan") {
    const Value learned =
        result_of(R"(ramify run s.json --set 'method={"name": "learned", "ceiling": 50, "half_life": 40}')");
    CHECK(number(learned, "plan.ceiling") == 50);
    CHECK(number(learned, "plan.half_life") == 40);
    expect_value(learned, tandem_last_full(3, {2, 6}, 8));
    const Value dpr = result_of(R"(ramify run s.json --set 'method={"name": "dpr", "rest_factor": 4}')");
    CHECK(number(dpr, "plan.rest_factor") == 4);
    expect_value(dpr, tandem_last_full(3, {2, 6}, 8));
}

TEST_CASE_FIXTURE(WithScenario, "a huge budget is as good as none") {
    CHECK(is_true(result_of("ramify run s.json --seconds 1e15"), "converged"));
    CHECK(number(result_of("ramify run s.json --set stop.precision=null --seconds 1e15 --replications 50"),
                 "replications") == 50);
}

} // namespace
