// What a release saved must open in every later one. The samples in tests/formats never change.
#include "runner/formats/each_part.hpp"
#include "runner/formats/migration.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/io/json.hpp"
#include "runner/io/seal.hpp"
#include "runner/report/result_text.hpp"
#include "tests/runner/with_scenario.hpp"
#include "tests/support/exact.hpp"
#include "tests/support/markov_chain.hpp"

#include <ramify/models/tandem.hpp>

namespace {

using namespace ramify;
using namespace testing;

Value sample(const std::string& name) {
    return scenario_from(detail::read_file(RAMIFY_SOURCE_DIR "/tests/formats/" + name));
}

TEST_CASE("a scenario of format 1 runs and gives every key that its saved result has") {
    const Value saved = sample("1/result.json");
    const Value fresh = run(registry_of<models::Tandem>("tandem"), sample("1/scenario.json"));
    expect_agreement(saved, fresh);
    for (const std::string& key : saved.keys()) {
        CHECK(member(fresh, key).kind() == member(saved, key).kind());
    }
}

TEST_CASE("a result of format 1 can be shown and its scenario and plan run again") {
    const Value saved = sample("1/result.json");
    expect_text(detail::whole_text(detail::result_from(saved)), "P(sojourn > 6) = ");
    Value scenario = member(saved, "scenario");
    scenario["method"] = member(saved, "plan");
    expect_agreement(saved, run(registry_of<models::Tandem>("tandem"), scenario));
}

/// With the two differences between a result of format 1 and one of today.
Value in_todays_words(Value result) {
    if (result.find("format") != nullptr) {
        result["format"] = detail::document_format;
    }
    if (const Value* const checks = result.find("checks")) {
        result["checks"] = detail::without(*checks, "leap_allowance");
    }
    detail::each_part(result, "points.*", [](Value& point) { point = in_todays_words(point); });
    return result;
}

TEST_CASE("the typed result holds all of each document of format 1") {
    std::vector<Value> documents{member(sample("1/checkpoint.json"), "finished.0.result")};
    for (const std::string name :
         {"result", "sweep", "size", "shard-0", "release/explained", "release/percentile", "release/forcing-shard-0"}) {
        documents.push_back(sample("1/" + name + ".json"));
    }
    // The first results had neither of these keys.
    documents[1]["kind"] = "run";
    documents[1]["convergence"] = Value::list();
    for (const Value& saved : documents) {
        CHECK(detail::first_difference(in_todays_words(saved), detail::document_of(detail::result_from(saved))) == "");
    }
}

struct WithSamples : WithScenario {
    WithSamples() {
        REQUIRE(run("cp \"$SOURCE\"/tests/formats/1/*.json \"$SOURCE\"/tests/formats/1/release/* .").status == 0);
    }
};

TEST_CASE_FIXTURE(WithSamples, "results and studies of format 1 open whole and can be converted") {
    for (const std::string name : {"result.json", "sweep.json", "size.json", "explained.json", "percentile.json"}) {
        CHECK(result_of("ramify merge " + name + " --csv t.csv --report t.html") == json(name));
        expect_text(read("t.csv"), ",TRUE,");
        expect_text(read("t.html"), "<circle");
    }
}

TEST_CASE_FIXTURE(WithSamples, "a saved result keeps a key that is unknown, and is refused for a word that is") {
    Value saved = json("result.json");
    saved["note"] = "mine";
    write("noted.json", detail::json_text(saved));
    CHECK(result_of("ramify merge noted.json") == saved);
    saved["stopped_by"] = "boredom";
    write("odd.json", detail::json_text(saved));
    expect_refusal("ramify merge odd.json", "odd.json: has \"boredom\"");
}

TEST_CASE_FIXTURE(WithSamples, "shards of format 1 can be merged") {
    const Value merged = result_of("ramify merge shard-0.json shard-1.json");
    CHECK(number(merged, "replications") == 400);
    expect_value(merged, tandem_last_full(1, {2, 3}, 3), 0.025); // each half has under 3%
    CHECK(is_true(merged, "measures.sojourn.trusted"));
    // The shards lack the sums of products that the checks now use, and the windows hardly differ in length.
    const Value half = json("shard-0.json");
    CHECK(number(merged, "measures.sojourn.trusted_up_to") >= number(half, "measures.sojourn.trusted_up_to"));
    const Value alone = result_of("ramify merge shard-0.json", 3);
    CHECK(number(alone, "checks.variance_of_variance") ==
          doctest::Approx(number(half, "checks.variance_of_variance")).epsilon(0.05).scale(0));
}

TEST_CASE_FIXTURE(WithSamples, "the plan of every method comes back from the padded form of format 1") {
    const std::string hit = "ramify run s.json --set measure=last_overflow --method ";
    int method = 0;
    for (const std::string& command :
         {hit + "mc", hit + "restart", hit + "multilevel", hit + "dpr", hit + "learned", hit + "fixed-effort",
          hit + "ams", std::string{"biased_queue run biased-queue --method importance-sampling"},
          std::string{"own_rule run s.json --method geometric"}}) {
        CAPTURE(command);
        REQUIRE(run(command + " --shard 0/2 --replications 4 --json new.json").status == 0);
        Value shard = json("new.json");
        const Value plan = member(shard, "shard.run.plan");
        Value padded = member(json("forcing-shard-0.json"), "shard.run.plan");
        for (const std::string& key : plan.keys()) {
            padded[key] = member(plan, key);
        }
        padded["own_name"] = member(plan, "method");
        padded["method"] = ++method;
        shard["format"] = 1;
        shard["shard"]["run"]["plan"] = padded;
        detail::seal(shard["shard"]);
        write("old.json", detail::json_text(shard));
        CHECK(detail::first_difference(plan, member(detail::read_document(path("old.json"), {}), "shard.run.plan")) ==
              "");
    }
}

/// Of examples/storage_array.cpp as it stands.
double chance_of_data_loss() {
    const MarkovChain chain{{0}, [](const State& failed, const AddMove& add) {
                                add(changed(failed, 0, 1), (12 - failed[0]) / 1e5);
                                add(changed(failed, 0, -1), failed[0] > 0 ? 1.0 / 24 : 0);
                            }};
    return chain.hit_by([](const State& failed) { return failed[0] > 3; }, 43'800);
}

TEST_CASE_FIXTURE(WithSamples, "shards of format 1 that force can be merged and explained, unless they were edited") {
    const Value merged = result_of("storage_array merge forcing-shard-0.json forcing-shard-1.json");
    expect_value(merged, chance_of_data_loss(), 0.35);
    CHECK(is_true(merged, "plan.forcing"));
    CHECK(number(merged, "explanation.histories") > 0);
    REQUIRE(run("sed -i 's/\"particles\": 0/\"particles\": 1/' forcing-shard-1.json").status == 0);
    expect_refusal("storage_array merge forcing-shard-0.json forcing-shard-1.json", "damaged");
}

TEST_CASE_FIXTURE(WithSamples, "a run of format 1 that forces goes on from its checkpoint, or starts its pilot again") {
    const Value saved = member(json("forcing-checkpoint.json"), "under_way.0.run");
    const Value resumed =
        result_of("storage_array run storage-array --precision 0.05 --checkpoint forcing-checkpoint.json");
    expect_value(resumed, chance_of_data_loss());
    CHECK(is_true(resumed, "plan.forcing"));
    CHECK(member(resumed, "convergence.0.estimate") == member(saved, "ledger.history.0.ratio"));

    expect_value(result_of("storage_array run storage-array --precision 0.1 --checkpoint in-pilot.json"),
                 chance_of_data_loss());
    CHECK(run("test -e in-pilot.json.pilot").status == 1);
}

TEST_CASE_FIXTURE(WithSamples, "a network of format 1 goes on, or starts again if its parts were corrected" * slow) {
    // The second forces draws that have moved, and the third has an on-off source, which sent above its rate.
    for (const auto& [name, goes_on] : {std::pair{"poisson-checkpoint.json", true},
                                        {"network-checkpoint.json", false},
                                        {"rising-checkpoint.json", false}}) {
        CAPTURE(std::string{name});
        const Value saved = json(name);
        write("network.json", detail::json_text(member(saved, "identity.scenario")));
        const Outcome outcome = run("ramify run network.json --json out.json --checkpoint " + std::string{name});
        CHECK((outcome.err.find("starts again") == std::string::npos) == goes_on);
        expect_agreement(json("out.json"), result_of("ramify run network.json --seed 2"));
        if (goes_on) {
            CHECK(number(json("out.json"), "cpu_seconds") > number(saved, "under_way.0.run.cpu_seconds"));
        }
    }
}

struct Tide {
    Tide() {
        declare::time_share("flooded", [this] { return level > 0; });
        declare::observable("tide_high", level);
        declare::observable("tide_rising", level);
        declare::observable("wind_high", level);
    }

    int level = 0;
};

TEST_CASE("a scenario's NAME_rising becomes NAME_high, unless the model has it") {
    const auto with = [](const std::string& wind) {
        return scenario_from(R"({"model": "test", "description": "wind_rising", "importance": "tide_rising + 2*)" +
                             wind + R"(-west_wind_rising", "method": {"routes": [{"terms": [{"observable": ")" + wind +
                             R"("}]}]}})");
    };
    CHECK(detail::migrated_scenario(with("wind_rising"), registry_of<Tide>()) == with("wind_high"));
}

TEST_CASE_FIXTURE(WithSamples, "a checkpoint of format 1 goes on" * slow) {
    const Value saved = json("checkpoint.json");
    const Value sweep = result_of("ramify sweep tandem --set parameters.capacity=3 --method learned --vary "
                                  "stop.replications=100,4000 --checkpoint checkpoint.json");
    CHECK(member(sweep, "points.0.cpu_seconds") == member(saved, "finished.0.result.cpu_seconds"));
    CHECK(number(sweep, "points.1.replications") == 4000);
    CHECK(warnings_of(member(sweep, "points.1")) == "");
    CHECK(member(sweep, "points.1.convergence.0.estimate") == member(saved, "under_way.1.run.ledger.history.0.ratio"));
    expect_value(member(sweep, "points.1"), tandem_last_full(1, {2, 3}, 3), 0.005);
    CHECK(is_true(sweep, "points.1.measures.sojourn.trusted"));
}

TEST_CASE_FIXTURE(WithSamples, "another fingerprint means another model, unless an earlier kernel took it") {
    Value saved = json("checkpoint.json");
    const std::string resume = "ramify sweep tandem --set parameters.capacity=3 --method learned --vary "
                               "stop.replications=100,4000 --checkpoint checkpoint.json";
    const auto save_with = [&](const Value& fingerprint) {
        saved["under_way"]["1"]["fingerprint"] = fingerprint;
        detail::seal(saved);
        write("checkpoint.json", detail::json_text(saved));
    };
    REQUIRE(run("ramify run s.json --method mc --shard 0/2 --replications 2 --json shard.json").status == 0);
    save_with(Value::object({{"work", 1.5}, {"arithmetic", member(json("shard.json"), "shard.run.arithmetic")}}));
    expect_text(run(resume).err, "may mix two models");
    save_with(Value::object({{"work", 1.5}, {"revision", 2}}));
    CHECK(warnings_of(member(result_of(resume), "points.1")) == "");
}

} // namespace
