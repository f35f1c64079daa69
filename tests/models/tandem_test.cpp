#include "tests/support/exact.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/tandem.hpp>

namespace {

using namespace testing;

Value run_tandem(const std::string& measure, const std::string& parameters, const std::string& precision = "0.03") {
    return run(registry_of<ramify::models::Tandem>(),
               scenario_from(R"({"model": "test"})",
                             {"measure=" + measure, "parameters=" + parameters, "stop.precision=" + precision}));
}

TEST_CASE("the tandem's sojourn time is that of a Jackson network") {
    const Value result = run_tandem("sojourn", R"({"arrival_rate": 1, "service_rates": [1.25, 3, 2]})", "0.005");
    expect_value(result, 4 + 0.5 + 1);
    CHECK(member(result, "plan.name") == "mc");
}

TEST_CASE("the tandem loses customers at every full queue") {
    expect_value(run_tandem("last_full", R"({"arrival_rate": 4, "service_rates": [5, 3, 9], "capacity": 5})", "0.01"),
                 tandem_last_full(4, {5, 3, 9}, 5));
}

TEST_CASE("the tandem's last queue overflows before it empties") {
    const std::string network = R"("arrival_rate": 3, "service_rates": [2, 6], "capacity": 8)";
    expect_value(run_tandem("last_overflow", "{" + network + R"(, "initial": [3, 2]})"),
                 tandem_last_overflow(3, {2, 6}, 8, {3, 2}));

    // From an empty last queue, the trial ends when that queue is empty again. The third number says that it has been
    // used.
    const MarkovChain chain{{0, 0, 0}, [](const State& state, const AddMove& add) {
                                add(changed(state, 0, 1), state[0] < 8 ? 3 : 0);
                                add({state[0] - 1, std::min(8, state[1] + 1), 1}, state[0] > 0 ? 2 : 0);
                                add(changed(state, 1, -1), state[1] > 0 ? 6 : 0);
                            }};
    expect_value(run_tandem("last_overflow", "{" + network + "}"),
                 chain.hit_probability([](const State& state) { return state[1] == 8; },
                                       [](const State& state) { return state[1] == 0 && state[2] == 1; }));
}

TEST_CASE("the tandem's population overflows before the network empties") {
    const double exact = tandem_chain(1, {4.5, 4.5}, 12, {1, 0})
                             .hit_probability([](const State& queues) { return queues[0] + queues[1] >= 12; },
                                              [](const State& queues) { return queues[0] + queues[1] == 0; });
    expect_value(run_tandem("total_overflow",
                            R"({"arrival_rate": 1, "service_rates": [4.5, 4.5], "total": 12, "initial": [1, 0]})"),
                 exact);
}

} // namespace
