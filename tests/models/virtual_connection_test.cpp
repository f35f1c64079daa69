#include "tests/support/expectations.hpp"
#include "tests/support/markov_chain.hpp"

#include <ramify/models/virtual_connection.hpp>

namespace {

using namespace ramify;
using namespace testing;

Value run_connection(const std::string& parameters, std::vector<std::string> assignments) {
    assignments.insert(assignments.begin(), "parameters=" + parameters);
    return run(registry_of<models::VirtualConnection>(),
               scenario_from(R"({"model": "test", "stop": {"precision": 0.05, "events": 4e8}})", assignments));
}

/// The connection sends a cell in a slot with chance 0.3, into a node that never queues. The next node also gets
/// batches of 3 in a fifth of a crossing source's high slots. `share` gives the connection's part of an overflow.
double exact_losses(int buffer, const std::function<double(int lost, int arrived)>& share) {
    // The state at the end of a slot: the cell in node 1, the cells in node 2, and whether the source is high.
    const auto slot = [&](const State& state,
                          const std::function<void(const State&, double chance, double lost)>& next) {
        for (const int high : {0, 1}) {
            const double change = state[2] == 1 ? 1 / 4.0 : 1 / 6.0;
            for (const int batch : {0, 3}) {
                const double chance =
                    (high != state[2] ? change : 1 - change) * (batch == 3 ? 0.2 * high : 1 - 0.2 * high);
                const int offered = std::max(0, state[1] - 1) + state[0] + batch;
                const int held = std::min(buffer + 1, offered);
                const double lost = state[0] == 1 ? share(offered - held, 1 + batch) : 0;
                next({1, held, high}, chance * 0.3, lost);
                next({0, held, high}, chance * 0.7, lost);
            }
        }
    };
    return MarkovChain{{0, 0, 0},
                       [&](const State& state, const AddMove& add) {
                           slot(state, [&](const State& to, double chance, double /*lost*/) { add(to, chance); });
                       }}
        .mean([&](const State& state) {
            double losses = 0;
            slot(state, [&](const State& /*to*/, double chance, double lost) { losses += chance * lost; });
            return losses;
        });
}

constexpr const char* crossed =
    R"({"nodes": [{"buffer": 0}, {"buffer": 25}], "connection": {"type": "batch", "sizes": [0.7, 0.3]},
    "background": [{"first": 2, "last": 2, "type": "mmbp", "high_slots": 4, "low_slots": 6, "high": [0.8, 0, 0, 0.2], "low": [1]}]})";

TEST_CASE("the slot order decides whose cells are lost" * slow) {
    expect_value(run_connection(crossed, {"parameters.slot_order=random", "stop.precision=0.08"}),
                 exact_losses(25, [](int lost, int arrived) { return static_cast<double>(lost) / arrived; }));
    const auto last_in = [](int lost, int /*arrived*/) { return lost > 0 ? 1 : 0; };
    expect_value(run_connection(crossed, {"parameters.slot_order=background-first", "stop.precision=0.08"}),
                 exact_losses(25, last_in));
    expect_value(run_connection(crossed, {"parameters.slot_order=background-first", "parameters.nodes.1.buffer=3",
                                          "method=mc", "stop.precision=0.02"}),
                 exact_losses(3, last_in));
    const Value first_in =
        run_connection(crossed, {"parameters.slot_order=through-first", "parameters.nodes.1.buffer=3", "method=mc",
                                 R"(stop={"events": 2e6})"});
    CHECK(member(first_in, "estimate") == Value{});
    CHECK(number(first_in, "measures.response2.estimate") > 1);
}

TEST_CASE("splitting on the potential agrees with plain simulation for a long delay" * slow) {
    for (const std::string measure : {"delay", "response2"}) {
        const auto tail = [&](const std::string& method) {
            return run_connection(crossed,
                                  {"measure=" + measure, "above=12", "method=" + method, "stop.precision=0.1"});
        };
        expect_agreement(tail("mc"), tail("dpr"));
    }
}

Value run_briefly(const std::string& parameters, std::vector<std::string> assignments = {}) {
    assignments.insert(assignments.end(),
                       {R"(method={"name": "mc", "finite_horizon": 999})", R"(stop={"replications": 2})"});
    return run_connection(parameters, assignments);
}

TEST_CASE("sources enter the first node as they are listed and priority overrides that") {
    const std::string two_cells =
        R"({"nodes": [{"buffer": 5, "service": 2}], "connection": {"type": "deterministic", "interval": 10},
        "background": [{"first": 1, "last": 1, "type": "deterministic", "interval": 10}]})";
    const auto delay = [&](const std::string& order, const std::string& priority) {
        return number(run_briefly(two_cells, {"parameters.slot_order=" + order, "parameters." + priority}),
                      "measures.delay.estimate");
    };
    CHECK(delay("through-first", "connection.priority=false") == 2);
    CHECK(delay("background-first", "connection.priority=false") == 4);
    CHECK(delay("background-first", "connection.priority=true") == 2);
    CHECK(delay("through-first", "background.0.priority=true") == 4);
}

TEST_CASE("bursts are measured cell by cell and their losses are logged") {
    // Four cells every 20 slots meet three places at a node that takes 3 slots for each.
    const Value result = run_briefly(R"({"nodes": [{"buffer": 2, "service": 3}, {"buffer": 2}], "connection":
        {"type": "mmbp", "high_slots": 1e15, "low_slots": 1, "interval": 20, "high": [0, 0, 0, 0, 1], "low": [1]}})",
                                     {"parameters.burst_cells=3"});
    const auto mean = [&](const std::string& name) { return number(result, "measures." + name + ".estimate"); };
    CHECK(mean("loss1") == 0.25);
    CHECK(mean("loss") == 0.25);
    CHECK(mean("burst_delay2") == 3);
    CHECK(mean("burst_delay3") == 6);
    CHECK(mean("response2") == 1);
    // The horizon may cut one of the 50 bursts.
    CHECK(mean("cumulative_response2") == doctest::Approx(7).epsilon(0.02));
    CHECK(mean("inter_departure1") == doctest::Approx(20.0 / 3).epsilon(0.02));
    CHECK(member(result, "logs.losses.columns") ==
          Value::list({"replication", "time", "node", "sequence", "burst_size"}));
    const double time = number(result, "logs.losses.rows.0.1");
    CHECK(member(result, "logs.losses.rows.1") == Value::list({0, time + 20, 1, 7, 4}));
    CHECK(member(result, "logs.losses.rows").items().back().items().front() == 1);
}

TEST_CASE("a cell of a burst can be faster than the first") {
    const Value result = run_connection(
        crossed, {R"(parameters.connection={"type": "on-off", "high_slots": 30, "low_slots": 10, "interval": 4})",
                  "measure=delay"});
    CHECK(number(result, "measures.burst_delay2.tail.0.above") == -3);
}

TEST_CASE("a faulty connection is refused with the place") {
    const auto error_of = [](const std::string& assignment) {
        return message_of<InputError>([&] { run_connection(crossed, {assignment}); });
    };
    expect_text(error_of("parameters.background.0.last=3"), "parameters.background.0.last");
    expect_text(error_of("parameters.connection.sizes=[0.7, 0.2]"), "parameters.connection: the chances");
    expect_text(error_of("parameters.background.0.type=ibp"), "probability");
}

} // namespace
