#include "tests/runner/with_scenario.hpp"
#include "tests/support/exact.hpp"
#include "tests/support/optional_programs.hpp"

namespace {

using namespace testing;

/// Three ranks on this machine, which talk over shared memory and loopback only.
const std::string mpirun =
    "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun --host localhost:3 -np 3 --bind-to none "
    "--mca plm isolated --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo ";

struct Sharing : WithScenario {
    Sharing() {
        // The replications end a run. The budget of events keeps its pilot short.
        write("fixed.json", R"({"model": "tandem", "parameters": {"capacity": 8},
                                "stop": {"replications": 1001, "events": 3e7}})");
    }

    void run_shards(const std::string& command) const {
        REQUIRE(run("for i in 0 1 2; do " + command + " --shard $i/3 --json $i.json || exit; done").status == 0);
    }
};

std::vector<std::string> fixed_commands() {
    const std::string shipped = "ramify run \"$SOURCE\"/examples/scenarios/";
    return {"ramify run fixed.json",
            "ramify run fixed.json --method mc --set measure=sojourn --set above=5",
            "ramify sweep fixed.json --vary parameters.capacity=5,6 --method restart --replications 300",
            "ramify run fixed.json --set measure=sojourn --percentile 99 --method mc",
            "storage_array run storage-array --set measure=time_to_loss --replications 1001 --set stop.events=2e7",
            "own_rule run fixed.json --method geometric --replications 300",
            shipped + "output-switch.json --set 'stop={\"replications\": 2000}'"};
}

TEST_CASE_FIXTURE(Sharing, "threads and merged shards give the same bits" * slow) {
    for (const std::string& command : fixed_commands()) {
        CAPTURE(command);
        const Value alone = without_seconds(result_of(command + " --threads 1"));
        CHECK(without_seconds(result_of(command + " --threads 2")) == alone);
        run_shards(command);
        CHECK(without_seconds(result_of(command.substr(0, command.find(' ')) + " merge 2.json 0.json 1.json")) ==
              alone);
    }
}

TEST_CASE_FIXTURE(Sharing, "shards with a budget of events have draws of their own") {
    run_shards("ramify run s.json --set stop.events=6e6");
    CHECK(number(json("0.json"), "estimate") != number(json("1.json"), "estimate"));
    const Value merged = result_of("ramify merge 0.json 1.json 2.json");
    expect_value(merged, tandem_last_full(3, {2, 6}, 8));
    CHECK(number(merged, "events") == doctest::Approx(6e6).epsilon(0.1));
}

TEST_CASE_FIXTURE(Sharing, "merge refuses what does not belong together and says what is missing" * slow) {
    run_shards("ramify run fixed.json");
    REQUIRE(
        run("ramify run fixed.json --shard 1/3 --seed 2 --json seed.json && ramify run fixed.json --shard 1/4 --json "
            "four.json && ramify run fixed.json --json whole.json && cp 0.json copy.json && head -c 999 1.json "
            ">cut.json "
            "&& sed 's/\"index\": 1/\"index\": 2/' 1.json >edited.json")
            .status == 0);
    for (const auto& [files, part] :
         std::vector<std::pair<std::string, std::string>>{{"0.json 1.json copy.json", "shard 0 is given twice"},
                                                          {"0.json seed.json", "scenario.seed is 1 there and 2 here"},
                                                          {"0.json four.json", "another number of shards"},
                                                          {"0.json whole.json", "whole.json is not a shard"},
                                                          {"0.json cut.json", "cut.json: line"},
                                                          {"0.json edited.json", "edited.json is damaged"},
                                                          {"fixed.json", "is not a file that Ramify saved"},
                                                          {"0.json 1.json --json 1.json", "is a result to merge"}}) {
        expect_refusal("ramify merge " + files, part);
    }
    const Value partial = result_of("ramify merge 1.json", 3);
    CHECK(member(partial, "missing_shards") == Value::list({0, 2}));
    expect_text(warnings_of(partial), "Shards 0, 2 are missing");
    CHECK_FALSE(is_true(partial, "converged"));

    expect_refusal("ramify run fixed.json --shard 3/3", "from 0 to N - 1");
    expect_refusal("ramify run s.json --shard 0/3", "add --replications");
}

TEST_CASE_FIXTURE(Sharing, "shards from processors with and without FMA merge") {
    const std::string command = "ramify run s.json --method learned --replications 1001 ";
    REQUIRE(run(command + "--shard 0/2 --json 0.json && GLIBC_TUNABLES=glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2 " + command +
                "--shard 1/2 --json 1.json")
                .status == 0);
    if (run("grep -qw fma /proc/cpuinfo").status == 0) {
        CHECK(member(json("0.json"), "shard.run.arithmetic") != member(json("1.json"), "shard.run.arithmetic"));
    }
    const Value merged = result_of("ramify merge 0.json 1.json");
    CHECK(number(merged, "replications") == 1001);
    expect_value(merged, tandem_last_full(3, {2, 6}, 8));
}

TEST_CASE_FIXTURE(Sharing, "merge says which shards ended early") {
    const std::string command =
        "ramify run fixed.json --method mc --set stop.events=1e12 --replications 1e9 --seconds 0.5 --shard ";
    REQUIRE(run(command + "0/2 --json 0.json && " + command + "1/2 --json 1.json").status == 0);
    expect_text(warnings_of(result_of("ramify merge 0.json 1.json")), "Shards 0, 1 ended early");
}

TEST_CASE_FIXTURE(Sharing, "tasks that cannot reach each other do not repeat one run") {
    const std::string srun = "SLURM_NTASKS=4 SLURM_PROCID=0 SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 ";
    const Outcome outcome = run(srun + "ramify run fixed.json --json r.json");
    CHECK(outcome.status == 1);
    expect_text(outcome.err, "srun started 4 tasks");
    CHECK(run("test -e r.json").status == 1);
    CHECK(run(srun + "ramify run fixed.json --shard 0/40").status == 0);
    CHECK(run(srun + "RAMIFY_ALONE=1 ramify check fixed.json").status == 0);
    CHECK(run("SLURM_NTASKS=4 SLURM_PROCID=0 ramify check fixed.json").status == 0); // a batch script
}

#ifdef RAMIFY_HAS_MPI

bool can_start_ranks(const Shell& shell) {
    return find_or_skip(shell, "the mpirun of Open MPI 4, which can keep to loopback", {mpirun.c_str()}, "true")
        .has_value();
}

TEST_CASE_FIXTURE(Sharing, "three ranks give the bits of one thread") {
    if (!can_start_ranks(*this)) {
        return;
    }
    for (const std::string& command : fixed_commands()) {
        CAPTURE(command);
        CHECK(without_seconds(result_of(mpirun + command)) == without_seconds(result_of(command + " --threads 1")));
    }
}

TEST_CASE_FIXTURE(Sharing, "ranks share the work and stop on the pooled precision") {
    if (!can_start_ranks(*this) || !find_or_skip(*this, "GNU time", {"/usr/bin/time"}, "--version")) {
        return;
    }
    const std::string command = "ramify run s.json --precision 0.02 --threads 1";
    const Value pooled =
        result_of(mpirun + "sh -c 'exec /usr/bin/time -f %U -o cpu$OMPI_COMM_WORLD_RANK \"$@\"' sh " + command);
    expect_value(pooled, tandem_last_full(3, {2, 6}, 8));
    CHECK(without_seconds(pooled) == without_seconds(result_of(command)));
    CHECK(number(pooled, "cpu_seconds") > std::stod(read("cpu0")) + std::stod(read("cpu1")) / 2);
}

TEST_CASE_FIXTURE(Sharing, "ranks with a shard each write them all" * slow) {
    if (!can_start_ranks(*this)) {
        return;
    }
    REQUIRE(run(mpirun +
                "sh -c 'exec ramify run fixed.json --shard $OMPI_COMM_WORLD_RANK/3 --json $OMPI_COMM_WORLD_RANK.json'")
                .status == 0);
    CHECK(without_seconds(result_of("ramify merge 0.json 1.json 2.json")) ==
          without_seconds(result_of("ramify run fixed.json")));
}

TEST_CASE_FIXTURE(Sharing, "under the launcher of another MPI the tasks refuse, unless each has a shard" * slow) {
    // The launcher may die of SIGPIPE if its tasks end at once.
    const auto hydra =
        find_or_skip(*this, "MPICH's mpiexec",
                     {"mpiexec.mpich -launcher fork -localhost 127.0.0.1 -hosts 127.0.0.1 -n 2"}, "sleep 0.3");
    if (!hydra || !can_start_ranks(*this)) {
        return;
    }
    const Outcome outcome = run(*hydra + " ramify run fixed.json");
    CHECK(outcome.status != 0);
    expect_text(outcome.err, "MPICH's mpiexec started 2 tasks");
    REQUIRE(run(*hydra + " sh -c 'exec ramify run fixed.json --shard $PMI_RANK/2 --json $PMI_RANK.json'").status == 0);
    CHECK(number(result_of("ramify merge 0.json 1.json"), "replications") == 1001);
}

TEST_CASE_FIXTURE(Sharing, "under mpirun a mistake is told once and ends all ranks" * slow) {
    if (!can_start_ranks(*this)) {
        return;
    }
    for (const auto& [options, part] : {std::pair{"--seed -1", "seed must be"}, {"--fast", "--fast"}}) {
        const Outcome outcome = run(mpirun + "ramify run s.json " + options);
        CHECK(outcome.status == 2);
        expect_text(outcome.err, part);
        CHECK(outcome.err.find(part) == outcome.err.rfind(part));
    }
    CHECK(member(result_of(mpirun + "ramify run s.json --precision 1e-6 --seconds 1", 3), "stopped_by") == "seconds");
}

#else

TEST_CASE("ranks share a run under mpirun") {
    skip_without("a build with Open MPI");
}

TEST_CASE_FIXTURE(Sharing, "a program without MPI refuses to be one of several ranks") {
    const Outcome outcome = run("OMPI_COMM_WORLD_SIZE=3 ramify run s.json");
    CHECK(outcome.status == 1);
    expect_text(outcome.err, "built without MPI");
}

#endif

} // namespace
