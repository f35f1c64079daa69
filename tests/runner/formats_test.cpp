// What a release saved must open in every later one. The samples in tests/formats never change.
#include "runner/io/archive.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/io/json.hpp"
#include "runner/report/result_text.hpp"
#include "tests/runner/with_scenario.hpp"
#include "tests/support/exact.hpp"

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

TEST_CASE("the typed result holds all of each document of format 1") {
    std::vector<Value> documents{member(sample("1/checkpoint.json"), "finished.0.result")};
    for (const std::string name : {"result", "sweep", "size", "shard-0"}) {
        documents.push_back(sample("1/" + name + ".json"));
    }
    // The first results had neither of these keys.
    documents[1]["kind"] = "run";
    documents[1]["convergence"] = Value::list();
    for (const Value& saved : documents) {
        CHECK(detail::first_difference(saved, detail::document_of(detail::result_from(saved))) == "");
    }
}

struct WithSamples : WithScenario {
    WithSamples() { REQUIRE(run("cp \"$SOURCE\"/tests/formats/1/*.json .").status == 0); }
};

TEST_CASE_FIXTURE(WithSamples, "results and studies of format 1 open whole and can be converted") {
    for (const std::string name : {"result.json", "sweep.json", "size.json"}) {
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
    CHECK(number(merged, "checks.leap_allowance") == 0);
}

TEST_CASE_FIXTURE(WithSamples, "every method saves its plan with the number and the keys of format 1") {
    const Value old_plan = member(json("shard-0.json"), "shard.run.plan");
    std::vector<std::string> old_keys = old_plan.keys();
    std::erase(old_keys, "indicator"); // only the pilot ever set it, and no plan that ran
    const std::string hit = "ramify run s.json --set measure=last_overflow --method ";
    for (const auto& [command, method] :
         std::vector<std::pair<std::string, int>>{{hit + "mc", 1},
                                                  {hit + "restart", 2},
                                                  {hit + "multilevel", 3},
                                                  {hit + "dpr", 4},
                                                  {hit + "learned", 5},
                                                  {hit + "fixed-effort", 6},
                                                  {hit + "ams", 7},
                                                  {"biased_queue run biased-queue --method importance-sampling", 8},
                                                  {"own_rule run s.json --method geometric", 9}}) {
        CAPTURE(command);
        REQUIRE(run("rm -f new.json; " + command + " --shard 0/2 --replications 4 --json new.json").status == 0);
        const Value plan = member(json("new.json"), "shard.run.plan");
        // A newer key does no harm while it is null.
        std::vector<std::string> keys = plan.keys();
        std::erase_if(keys, [&](const std::string& key) {
            return old_plan.find(key) == nullptr && plan.find(key)->kind() == Value::Kind::null;
        });
        CHECK(keys == old_keys);
        CHECK(number(plan, "method") == method);
    }
}

TEST_CASE_FIXTURE(WithSamples, "a checkpoint of format 1 goes on") {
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
    save_with(Value::object({{"work", 1.5}}));
    expect_text(run(resume).err, "may mix two models");
    save_with(Value::object({{"work", 1.5}, {"revision", 2}}));
    CHECK(warnings_of(member(result_of(resume), "points.1")) == "");
}

} // namespace
