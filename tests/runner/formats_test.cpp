// What a release saved must open in every later one. The samples in tests/formats never change.
#include "models/tandem.hpp"
#include "runner/files.hpp"
#include "runner/result_text.hpp"
#include "tests/support/expectations.hpp"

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
    expect_text(detail::result_text(saved), "P(sojourn > 6) = ");
    Value scenario = member(saved, "scenario");
    scenario["method"] = member(saved, "plan");
    expect_agreement(saved, run(registry_of<models::Tandem>("tandem"), scenario));
}

} // namespace
