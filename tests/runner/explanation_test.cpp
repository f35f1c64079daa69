// How an event happens: the ways against exact shares, the state on the way, the history, and how they are shown.

#include "kernel/values/display_unit.hpp"
#include "tests/runner/with_scenario.hpp"
#include "tests/support/timed_queue.hpp"
#include "tests/support/two_banks.hpp"

namespace {

using namespace testing;
using namespace ramify;

template <class M>
Value result_for(const std::vector<std::string>& assignments) {
    return run(registry_of<M>(),
               scenario_from(R"({"model": "test", "histories": 500, "stop": {"precision": 0.05, "events": 2e8}})",
                             assignments),
               2);
}

/// The ways in which `observable` stands out at `value` have the share `exact`, to within the error of that many
/// histories.
void expect_share(const Value& result, const std::string& observable, double value, double exact) {
    double share = 0;
    for (const Value& way : member(result, "explanation.ways").items()) {
        const auto is_wanted = [&](const Value& sign) {
            return member(sign, "observable") == observable && number(sign, "value") == value;
        };
        share += std::ranges::any_of(member(way, "signs").items(), is_wanted) ? number(way, "share") : 0;
    }
    REQUIRE(number(result, "explanation.histories") == 500);
    const double variance = exact * (1 - exact) * (1.0 / 500 + 1 / number(result, "checks.effective_sample_size"));
    INFO(observable, " has ", share, " for ", exact, " in ", detail::json_text(member(result, "explanation.ways")));
    CHECK(std::abs(share - exact) < most_errors * std::sqrt(variance));
}

TEST_CASE("the ways name the bank that failed with its exact share" * slow) {
    const double fans = TwoBanks::chain().hit_probability(TwoBanks::fans_are_down, TwoBanks::is_down);
    for (const std::string measure : {"unreliability", "unavailability", "outages", "failure"}) {
        CAPTURE(measure);
        const Value result = result_for<TwoBanks>({"measure=" + measure});
        expect_share(result, "fans", 3, fans);
        expect_share(result, "pumps", 2, 1 - fans);
    }
}

/// A boiler's pressure walks until it is back at 0 or bursts the vessel, unless a flaw cracks that first.
struct Boiler {
    static constexpr int limit = 30;

    double flaw_rate = parameter("flaw_rate", 1e-9);
    int pressure = 1;
    bool is_cracked = false;

    Boiler() {
        declare::hit_probability("failure", [this] { return is_cracked || pressure == limit; },
                                 {.stop = [this] { return pressure == 0; }});
        declare::observable("pressure", pressure);
        declare::observable("cracked", is_cracked);
        spawn(walk(1, 1), {.name = "heating"});
        spawn(walk(-1, 2), {.name = "cooling"});
        spawn(flaw());
    }

    Process walk(int step, double rate) {
        for (;;) {
            co_await hold(Exponential{rate});
            pressure += step;
        }
    }

    Process flaw() {
        co_await hold(Exponential{flaw_rate});
        is_cracked = true;
    }

    [[nodiscard]] double importance() const { return is_cracked ? limit : pressure; }
};

TEST_CASE("a sudden way and a gradual one have their exact shares whatever their weights") {
    for (const double rate : {1e-9, 4e-9}) {
        // A walk bursts with a chance of 1 in 2^30 - 1, and lasts 1 on average.
        const double burst = 1 / (1 + rate * (std::pow(2, Boiler::limit) - 1));
        const Value result = result_for<Boiler>({"parameters.flaw_rate=" + std::to_string(rate * 1e9) + "e-9"});
        expect_share(result, "pressure", Boiler::limit, burst);
        expect_share(result, "cracked", 1, 1 - burst);
    }
}

TEST_CASE("a history is a path of the model that ends in the event") {
    const Value result = result_for<Boiler>({"parameters.flaw_rate=1e-20"});
    const Value& steps = member(result, "explanation.history");
    CHECK(member(result, "explanation.columns.0") == "pressure");
    REQUIRE(steps.items().size() > 5);
    CHECK(steps.items().size() <= 20);
    CHECK(number(steps.items().back(), "values.0") == Boiler::limit);
    CHECK(number(steps.items().back(), "time_before") == 0);
    CHECK(member(steps.items().back(), "process") == "heating");
    for (std::size_t index = 1; index < steps.items().size(); ++index) {
        const Value& before = steps.items()[index - 1];
        const Value& step = steps.items()[index];
        CHECK(number(step, "time_before") < number(before, "time_before"));
        // Each instant moves the pressure by 1.
        const double idle =
            number(step, "left_out") + 1 - std::abs(number(step, "values.0") - number(before, "values.0"));
        CHECK(idle >= 0);
        CHECK(std::fmod(idle, 2) == 0);
    }
}

TEST_CASE("the state on the way is that of a queue with its rates exchanged") {
    const Value result = result_for<TimedQueue>({"measure=overflow", "parameters.limit=60", "stop.precision=0.1"});
    const Value& band = member(result, "explanation.bands.0");
    CHECK(number(band, "usual.median") <= 1);
    int checked = 0;
    for (std::size_t point = 0; point < member(band, "times_before").items().size(); ++point) {
        // Seen backward from the overflow, the queue falls at 1000 a second, with a variance of 3000 a second. It
        // starts about 3 lower, as it never comes back to the limit.
        const double time = member(band, "times_before").items()[point].number();
        if (time > 0.01 && time < 0.04) {
            const double error_of_median =
                1.25 * std::sqrt(3000 * time * (1.0 / 500 + 1 / number(result, "checks.effective_sample_size")));
            CHECK(std::abs(number(member(band, "spreads").items()[point], "median") - (57 - 1000 * time)) <
                  1 + most_errors * error_of_median);
            ++checked;
        }
    }
    CHECK(checked >= 6);
}

TEST_CASE("an explanation leaves the estimate as it is and takes under a tenth of the events") {
    const Value explained = result_for<TimedQueue>({"measure=length", "above=30", "histories=null"});
    const Value bare = result_for<TimedQueue>({"measure=length", "above=30", "histories=0"});
    CHECK(bare.find("explanation") == nullptr);
    CHECK(member(explained, "interval") == member(bare, "interval"));
    CHECK(number(explained, "explanation.events") < 0.1 * number(explained, "events"));
}

TEST_CASE("amounts are shown in the unit that people would choose") {
    using detail::exact_text;
    CHECK(exact_text(0.000207, "s") == "207 µs");
    CHECK(exact_text(49'152, "bytes") == "48 KiB");
    CHECK(exact_text(50'000, "bytes") == "50000 bytes");
    CHECK(exact_text(0.5, "slots") == "0.5 slots");
    CHECK(exact_text(120, "s") == "120 s");
    CHECK(detail::DisplayUnit{8.76e7, "h"}.text(8.76e7, 3) == "10000 years");
    CHECK(detail::DisplayUnit{2e-11, "s"}.text(2e-11, 3) == "0.02 ns");
}

TEST_CASE_FIXTURE(WithScenario, "the report of a network leads with the answer and marks the slow hop") {
    write("n.json",
          R"({"model": "network", "measure": "f_delay", "above": "20 ms", "stop": {"precision": 0.2}, "parameters": {
        "nodes": [{"name": "fast", "service": {"distribution": "exponential", "mean": "0.1 ms"}},
                  {"name": "slow", "service": {"distribution": "exponential", "mean": "0.5 ms"}}],
        "flows": [{"name": "f", "route": ["fast", "slow"], "source": {"type": "poisson", "rate": "1000 packets/s"}}]}})");
    const Outcome outcome = run("ramify run n.json --explain --json r.json --report r.html");
    expect_text(outcome.out, "One history");
    const std::string page = read("r.html");
    const std::string open = page.substr(0, page.find("<details>"));
    for (const std::string part :
         {"P(f_delay &#62; 20 ms)", "f_delay (ms)", "chance above", "How it happens", ">fast<"}) {
        expect_text(open, part);
    }
    expect_text(open, ">slow 100%<");
    CHECK(open.find("_occupancy &#62; x") == std::string::npos);
    REQUIRE(run("ramify merge r.json --report again.html").status == 0);
    CHECK(read("again.html") == page);
}

} // namespace
