// The files that a model reads: where they are looked for, and what happens when they change.

#include "tests/runner/with_scenario.hpp"

namespace {

using namespace testing;

struct WithSizes : WithScenario {
    WithSizes() {
        std::filesystem::create_directory(path("study"));
        write("study/sizes.csv", "500\n1500\n");
        write("study/net.json",
              R"({"model": "network", "measure": "f_delay", "method": "mc", "stop": {"replications": 200},
            "parameters": {"nodes": [{"name": "n", "rate": "8 kbit/s"}], "flows": [{"name": "f", "route": ["n"],
                "source": {"rate": "0.5 pps", "size": {"distribution": "empirical", "file": "sizes.csv"}}}]}})");
    }
};

TEST_CASE_FIXTURE(WithSizes, "a file is found beside its scenario, and a result says which it was") {
    const Value result = result_of("ramify run study/net.json");
    expect_near(result, 1 + 0.5 * 1.25, 0.05);
    CHECK(without_seconds(result_of("cd study && ramify run net.json")) == without_seconds(result));
    // As `xz --check=crc64` has it.
    CHECK(member(result, "scenario.parameters.flows.0.source.size.file_digest").text() == "crc64:79cfd12f4899ece1");

    write("again.json", ramify::detail::json_text(member(result, "scenario")));
    CHECK(number(result_of("ramify run again.json"), "estimate") == number(result, "estimate"));
    write("study/sizes.csv", "500\n1400\n");
    expect_refusal("ramify run again.json", "sizes.csv has changed");
    expect_refusal("ramify run - <study/net.json",
                   "parameters.flows.0.source.size.file: cannot read sizes.csv: No such file");
    expect_refusal("rm study/sizes.csv; mkfifo study/sizes.csv; ramify run study/net.json", "it is not a plain file");
}

TEST_CASE_FIXTURE(WithSizes, "a checkpoint goes with the content of a file, and not with its folder") {
    const Value result = result_of("ramify run study/net.json --checkpoint c.json");
    CHECK(number(result_of("mv study moved; ramify run moved/net.json --checkpoint c.json"), "estimate") ==
          number(result, "estimate"));
    const std::string saved = read("c.json");
    write("moved/sizes.csv", "500\n1400\n");
    expect_refusal("ramify run moved/net.json --checkpoint c.json", "was made with other content in sizes.csv");
    CHECK(read("c.json") == saved);
}

TEST_CASE_FIXTURE(WithSizes, "shards merge if they read the same content, wherever it was") {
    const std::string shards =
        "ramify run study/net.json --shard 0/2 --json a.json; ramify run copy/net.json --shard 1/2 --json b.json; ";
    CHECK(run("cp -r study copy; " + shards).err.find("error") == std::string::npos);
    CHECK(number(result_of("ramify merge a.json b.json"), "replications") == 200);
    write("copy/sizes.csv", "500\n1400\n");
    CHECK(run(shards).err.find("error") == std::string::npos);
    expect_refusal("ramify merge a.json b.json", "file_digest");
}

TEST_CASE_FIXTURE(WithSizes, "no output replaces a file that the model reads, under any of its names") {
    REQUIRE(run("ln study/sizes.csv twin.csv").status == 0);
    for (const std::string flag : {"--json", "--csv", "--report", "--trace"}) {
        expect_refusal("ramify run study/net.json " + flag + " twin.csv", "the model reads twin.csv");
    }
    write("study/other.csv", "100\n");
    const Outcome sweep = run(
        "ramify sweep study/net.json --vary parameters.flows.0.source.size.file=other.csv,sizes.csv --csv twin.csv");
    CHECK(sweep.status == 2);
    expect_text(sweep.err, "the model reads twin.csv");
    CHECK(read("study/sizes.csv") == "500\n1500\n");
}

TEST_CASE_FIXTURE(WithSizes, "check shows what it understood") {
    write("study/t.csv", "Time (ms),Length\n0,100\n500,150\n");
    const std::string text =
        run(R"(ramify check study/net.json --set 'parameters.flows.0.source={"type": "trace", "file": "t.csv"}')").out;
    expect_text(text, "t.csv: 2 packets in 1 s, at a mean of 2 kbit/s");
    expect_text(text, "n  25%");
    expect_text(run("ramify check study/net.json").out, "sizes.csv: 2 rows, with a mean of 1000 B");
}

} // namespace
