#include "tests/runner/with_scenario.hpp"

namespace {

using namespace testing;

struct Resuming : WithScenario {
    /// Stops `command` with `signal` each time that it has saved twice, up to three times, and then lets it finish.
    void expect_same_bits(const std::string& command, const std::string& signal) const {
        CAPTURE(command);
        // Saves come by the clock. The run is suspended for most of the time, so that it meets two on a fast machine
        // too.
        write("stop.sh", R"sh(
            signal=$1; shift
            "$@" >/dev/null & job=$!
            for save in 1 2; do
                before=$(cksum c.json)
                while kill -STOP $job && [ "$(cksum c.json)" = "$before" ]; do
                    sleep 0.04; kill -CONT $job; sleep 0.005
                done
            done
            kill -$signal $job; kill -CONT $job; wait $job)sh");
        const std::string saving = command + " --checkpoint c.json";
        const std::string stopped = "sh stop.sh " + signal + " " + saving + " --threads 1";
        CHECK(run("rm -f c.json; " + stopped).status == (signal == "KILL" ? 137 : 130));
        for (int stop = 0; stop < 2; ++stop) {
            static_cast<void>(run(stopped));
        }
        const Value unbroken = without_seconds(result_of(command));
        CHECK(without_seconds(result_of(saving)) == unbroken);
        CHECK(without_seconds(result_of(saving)) == unbroken); // now from the finished checkpoint
    }
};

TEST_CASE_FIXTURE(Resuming, "a run that was killed goes on to the same bits" * slow) {
    expect_same_bits("ramify run s.json --precision 0.015", "KILL");
    expect_same_bits("ramify run \"$SOURCE\"/examples/scenarios/output-switch.json --precision 0.004", "KILL");
}

TEST_CASE_FIXTURE(Resuming, "a run that was interrupted goes on to the same bits" * slow) {
    expect_same_bits("own_rule run s.json --method geometric --precision 0.02", "TERM");
    expect_same_bits("mm1k run mm1k --set measure=sojourn --set parameters.capacity=200 --percentile 99.9 --precision "
                     "0.003 --method mc",
                     "TERM");
}

TEST_CASE_FIXTURE(Resuming, "a study that was stopped goes on to the same bits" * slow) {
    expect_same_bits("ramify sweep s.json --vary parameters.capacity=6:12:2 --precision 0.04", "KILL");
    expect_same_bits("ramify size s.json --vary parameters.capacity=1:20 --target 1.2e-5 --precision 0.03", "TERM");
}

TEST_CASE_FIXTURE(WithScenario, "a run goes on from its checkpoint and does not start again" * slow) {
    const std::string command = "ramify run s.json --method mc --precision 1e-6 --checkpoint c.json";
    const Value first = result_of("timeout --preserve-status 2 " + command, 130);
    const Value second = result_of("timeout --preserve-status 0.7 " + command, 130);
    CHECK(number(second, "replications") > number(first, "replications"));
    CHECK(number(second, "wall_seconds") > number(first, "wall_seconds"));
}

TEST_CASE_FIXTURE(WithScenario, "an interrupted sweep writes its points so far" * slow) {
    const Value sweep =
        result_of("timeout --preserve-status -s INT 2 ramify sweep s.json --vary stop.precision=0.3,1e-6,0.3", 130);
    CHECK(is_true(sweep, "points.0.converged"));
    CHECK(member(sweep, "points.1.stopped_by") == "interrupt");
    expect_text(member(sweep, "points.2.error").text(), "interrupted");
}

TEST_CASE_FIXTURE(WithScenario, "a checkpoint that cannot be used is refused and left untouched") {
    REQUIRE(run("ramify run s.json --checkpoint c.json --json r.json").status == 0);
    const std::string good = read("c.json");
    std::string edited = good;
    edited.insert(edited.find("\"replications\": ") + 16, "1");
    for (const auto& [content, options, part] : std::vector<std::array<std::string, 3>>{
             {good.substr(0, good.size() / 2), "run s.json", "cut short"},
             {"", "run s.json", "cut short"},
             {edited, "run s.json", "damaged"},
             {read("r.json"), "run s.json", "is not a checkpoint"},
             {R"({"format": 99})", "run s.json", "later version"},
             {good, "run s.json --set parameters.capacity=9", "parameters.capacity is 8 there and 9 here"},
             {good, "run s.json --seed 2", "another scenario"},
             {good, "sweep s.json --vary seed=1", "another scenario or command"}}) {
        write("c.json", content);
        expect_refusal("ramify " + options + " --checkpoint c.json", part);
        CHECK(read("c.json") == content);
    }
}

TEST_CASE_FIXTURE(WithScenario, "a checkpoint that finds no room does not end the run") {
    const Outcome outcome = run("ulimit -f 4; ramify run s.json --checkpoint c.json");
    CHECK(outcome.status == 0);
    expect_text(outcome.err, "cannot write c.json");
    CHECK(run("ramify run s.json --checkpoint c.json >/dev/null && ls").out == "c.json\ns.json\n");
}

TEST_CASE_FIXTURE(WithScenario, "each output is checked before the run") {
    for (const std::string flag : {"--json", "--csv", "--report", "--checkpoint"}) {
        expect_refusal("ramify sweep s.json --vary seed=1,2 " + flag + " no/folder", "cannot write no/folder");
        expect_refusal("ramify run s.json " + flag + " ./s.json", "is the scenario");
    }
    expect_refusal("ramify run s.json --json x --checkpoint ./x", "cannot both go to");
    expect_refusal("ramify run s.json --checkpoint -", "needs a file");
}

TEST_CASE_FIXTURE(WithScenario, "a pilot goes on from the jobs that it had finished") {
    // With one replication, nearly all of the run is its pilot. The first has forcing.
    for (const std::string command :
         {"storage_array run storage-array --replications 1",
          R"(ramify run "$SOURCE"/examples/scenarios/tandem.json --method learned --set stop={} --replications 1)"}) {
        CAPTURE(command);
        write("stop.sh", R"sh(
            signal=$1; shift
            before=$(cat c.json.pilot | wc -c)
            "$@" --checkpoint c.json --threads 1 >/dev/null & job=$!
            while kill -0 $job && [ $(cat c.json.pilot | wc -c) -le $((before + 150000)) ]; do sleep 0.005; done
            kill -$signal $job; wait $job)sh");
        REQUIRE(run("rm -f c.json; sh stop.sh KILL " + command).status == 137);
        const std::string first = read("c.json.pilot");
        REQUIRE(run("sh stop.sh TERM " + command).status == 130);
        // A job that was run again would be in the journal twice. Each entry begins with its key.
        const std::string journal = read("c.json.pilot");
        CHECK(journal.size() > first.size());
        CHECK(journal.rfind(first.substr(0, 8)) == 0);
        CHECK(without_seconds(result_of(command + " --checkpoint c.json")) == without_seconds(result_of(command)));
        CHECK(run("test -e c.json.pilot").status == 1);
    }
}

TEST_CASE_FIXTURE(Resuming, "a sweep that learns goes on to the same bits from its second point" * slow) {
    const std::string sweep =
        "ramify sweep tandem --set parameters.arrival_rate=2 --set parameters.service_rates=[5,7] "
        "--method learned --vary parameters.capacity=18:20 --replications 500";
    REQUIRE(run(sweep + R"( --checkpoint c.json >/dev/null & job=$!
        while kill -0 $job && ! grep -qs '^    "1": {' c.json; do sleep 0.01; done
        kill -KILL $job; wait $job)")
                .status == 137);
    CHECK(without_seconds(result_of(sweep + " --checkpoint c.json")) == without_seconds(result_of(sweep)));
}

} // namespace
