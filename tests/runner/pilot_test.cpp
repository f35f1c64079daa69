// What a result tells of its pilot, and how many events an answer may take.
#include "tests/runner/with_scenario.hpp"
#include "tests/support/ceilings.hpp"

#include <algorithm>
#include <filesystem>

namespace {

using namespace testing;

TEST_CASE_FIXTURE(WithScenario, "the rows of the pilot account for its events, and each has a decision") {
    const std::string hit = "ramify run s.json --set measure=last_overflow --method ";
    for (const std::string& command :
         {std::string{"ramify run s.json"}, hit + "restart", hit + "learned", hit + "ams", hit + "mc",
          std::string{"storage_array run storage-array --precision 0.1"},
          std::string{"biased_queue run biased-queue --method importance-sampling --precision 0.1"}}) {
        CAPTURE(command);
        const Value result = result_of(command);
        double events = 0;
        for (const Value& row : member(result, "pilot").items()) {
            CHECK(member(row, "phase").text() != "");
            CHECK(member(row, "decision").text() != "");
            CHECK(number(row, "hits") <= number(row, "events"));
            events += number(row, "events");
        }
        // The rest are the checks of the model, and the short run that sizes a batch.
        CHECK(events <= number(result, "calibration_events"));
        CHECK(events > number(result, "calibration_events") - 3e5);
        expect_text(member(member(result, "pilot").items().back(), "decision").text(),
                    "run " + member(result, "plan.name").text());
    }
}

TEST_CASE_FIXTURE(WithScenario, "--explain shows the rounds of the pilot, of a saved result too") {
    const std::string text = run("ramify run s.json --explain --checkpoint c.json").out;
    expect_text(text, "The rounds of the pilot");
    expect_text(text, "the levels reach the event");
    expect_text(run("ramify run s.json --explain --checkpoint c.json").out, "the levels reach the event");
    CHECK(run("ramify run s.json").out.find("rounds of the pilot") == std::string::npos);
}

TEST_CASE("every shipped scenario has a ceiling on its events") {
    for (const auto& file : std::filesystem::directory_iterator{RAMIFY_SOURCE_DIR "/examples/scenarios"}) {
        const std::string name = file.path().filename().string();
        CAPTURE(name);
        CHECK((file.path().extension() != ".json" || std::ranges::any_of(ceilings, [&](const Ceiling& ceiling) {
                   return std::string_view{ceiling.command}.ends_with(name);
               })));
    }
}

TEST_CASE("the quick problems are answered within their ceilings" * slow) {
    for (const Ceiling& ceiling : ceilings) {
        if (ceiling.is_quick()) {
            INFO(std::string{ceiling.command});
            CHECK(events_to_answer(ceiling) < ceiling.events);
        }
    }
}

} // namespace
