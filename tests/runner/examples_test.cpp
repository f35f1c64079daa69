#include "tests/runner/with_scenario.hpp"
#include "tests/support/exact.hpp"

#include <cmath>

namespace {

using namespace testing;

TEST_CASE_FIXTURE(WithScenario, "the retransmission example gives up as often as all its attempts fail") {
    const double attempt_fails = 1 - 0.9 * (1 - std::exp(-0.05 / 0.02));
    const std::string run = "retransmission run retransmission --precision 0.1 --set parameters.attempts=";
    expect_value(result_of(run + "3 --method mc"), std::pow(attempt_fails, 3));
    expect_value(result_of(run + "20"), std::pow(attempt_fails, 20));
}

TEST_CASE_FIXTURE(WithScenario, "the storage example loses data as its Markov chain does") {
    const auto exact = [](int tolerated) {
        const MarkovChain chain{{0}, [](const State& failed, const AddMove& add) {
                                    add(changed(failed, 0, 1), (12 - failed[0]) / 1e5);
                                    add(changed(failed, 0, -1), failed[0] > 0 ? 1.0 / 24 : 0);
                                }};
        return chain.hit_by([&](const State& failed) { return failed[0] > tolerated; }, 43'800);
    };
    const std::string run = "storage_array run storage-array --precision 0.1 --set parameters.tolerated=";
    expect_value(result_of(run + "1 --method mc"), exact(1));
    expect_value(result_of(run + "4"), exact(4));
}

TEST_CASE_FIXTURE(WithScenario, "the call centre example blocks and loses callers as its Markov chain does") {
    const auto chain = [](int lines) {
        return MarkovChain{{0}, [=](const State& callers, const AddMove& add) {
                               add(changed(callers, 0, 1), callers[0] < lines ? 2 : 0);
                               add(changed(callers, 0, -1),
                                   std::min(callers[0], 10) / 4.0 + std::max(callers[0] - 10, 0) / 2.0);
                           }};
    };
    const std::string run = "call_centre run call-centre --precision 0.1 --set parameters.lines=";
    expect_value(result_of(run + "14 --method mc --set measure=abandoned"),
                 chain(14).mean([](const State& callers) { return std::max(callers[0] - 10, 0) / 2.0 / 2; }));
    expect_value(result_of(run + "35"), chain(35).mean([](const State& callers) { return callers[0] == 35 ? 1 : 0; }));
}

TEST_CASE_FIXTURE(WithScenario, "the example of the library call finds the design that Markov chains find" * slow) {
    const auto least_places = [](int servers, double rate) {
        for (int places = 5;; ++places) {
            const MarkovChain chain{{0}, [=](const State& present, const AddMove& add) {
                                        add(changed(present, 0, 1), present[0] < places ? 8 : 0);
                                        add(changed(present, 0, -1), std::min(present[0], servers) * rate);
                                    }};
            if (chain.mean([=](const State& present) { return present[0] == places ? 1 : 0; }) <= 1e-9) {
                return std::to_string(places) + " places";
            }
        }
    };
    const Outcome outcome = run("cheapest_design");
    CHECK(outcome.status == 0);
    expect_text(outcome.out, "one fast server: " + least_places(1, 13));
    expect_text(outcome.out, "two medium servers: " + least_places(2, 8.6));
    expect_text(outcome.out, "four slow servers: " + least_places(4, 5));
    expect_text(outcome.out, "The cheapest is two medium servers");
}

TEST_CASE_FIXTURE(WithScenario, "the port of one's own loses packets as its Markov chain does") {
    // Both classes take as long to send, so the order does not matter.
    const MarkovChain chain{{0}, [](const State& held, const AddMove& add) {
                                add(changed(held, 0, 1), held[0] < 12 ? 0.5 : (held[0] < 20 ? 0.2 : 0));
                                add(changed(held, 0, -1), held[0] > 0 ? 1 : 0);
                            }};
    expect_value(result_of("own_port run own-port --set measure=urgent_loss --precision 0.15"),
                 chain.mean([](const State& held) { return held[0] == 20 ? 1 : 0; }));
}

TEST_CASE_FIXTURE(WithScenario, "the starter agrees with plain simulation") {
    const std::string run = "starter run link --precision 0.05 --method ";
    expect_agreement(result_of(run + "mc"), result_of(run + "learned"));
}

TEST_CASE_FIXTURE(WithScenario, "the other examples give their exact values" * slow) {
    expect_value(ramify::detail::parse_json(run("mm1k run mm1k --precision 0.1 --json -").out),
                 std::pow(0.5, 41) / (1 - std::pow(0.5, 41)));

    const Value own =
        ramify::detail::parse_json(run("own_rule run s.json --method geometric --set method.ratio=2.5 --json -").out);
    expect_value(own, tandem_last_full(3, {2, 6}, 8));
    CHECK(number(own, "plan.ratio") == 2.5);
    expect_text(run("own_rule run s.json --method geometric --set method.ration=2").err, "Did you mean \"ratio\"");

    expect_value(ramify::detail::parse_json(run("biased_queue run biased-queue --json -").out),
                 std::pow(0.5, 41) / (1 - std::pow(0.5, 41)));
    expect_value(ramify::detail::parse_json(run("crowded_backups run backups --json -").out), 8 / std::pow(24, 7));
    CHECK(run("own_network run polling --set measure=poll_delay --set above=0.05 --precision 0.3").status == 0);
    CHECK(run("machine_repair check machine-repair").status == 0);
    expect_text(run("warm_branches").out, " of 100 branches");
}

} // namespace
