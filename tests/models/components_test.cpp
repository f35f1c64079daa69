#include "tests/support/expectations.hpp"

#include <ramify/network.hpp>

namespace {

using namespace ramify;
using namespace testing;

struct Fed {
    Fed(const net::Pattern& pattern, Time slot, bool sends_at_once = false)
        : source(flow, pattern, {.slot = slot, .sends_as_stay_begins = sends_at_once}) {
        declare::rate("packets", flow.packets);
    }

    struct Counted : net::Flow {
        using Flow::Flow;
        void on_sent(const net::Packet& /*packet*/) override { packets.add(); }
        Counter packets;
    };

    net::Node node{"node", {.service = 1e-3}};
    Counted flow{"flow", {&node}};
    net::Source source;
};

/// Many short runs, so that a start outside the steady state shows too.
void expect_rate(const net::Pattern& pattern, Time slot, double exact, bool sends_at_once = false) {
    constexpr int runs = 4000;
    Simulation<Fed> simulation{{}, pattern, slot, sends_at_once};
    const Snapshot start = simulation.snapshot();
    double sum = 0;
    double squares = 0;
    for (std::uint64_t run = 0; run < runs; ++run) {
        simulation.branch(start, run);
        simulation.run_until(0);
        simulation.reset_measures();
        // Branching again redraws the timers, which must not change the law.
        for (int part = 1; part <= 8; ++part) {
            simulation.run_until(part * 6);
            simulation.branch(simulation.snapshot(), runs * static_cast<std::uint64_t>(part) + run);
        }
        sum += simulation.measure("packets");
        squares += std::pow(simulation.measure("packets"), 2);
    }
    const double error = std::sqrt(std::max(0.0, squares - sum * sum / runs)) / runs;
    CHECK(std::abs(sum / runs - exact) <= most_errors * error + 1e-9);
}

const net::Pattern two_paces{{.stay = 4, .interval = 2, .batch = {0.5, 0.25, 0.25}},
                             {.stay = 6, .interval = 2, .batch = {0.9, 0.1}}};

TEST_CASE("a source that sends as a stay begins has 1 / P(it ends within an interval) beats in each") {
    expect_rate(net::on_off(5, 7, 3), 1, 1 / (1 - std::pow(0.8, 3)) / 12, true);
    expect_rate(net::on_off(2.5, 3.5, 1.5), 0.5, 1 / (1 - std::pow(0.8, 3)) / 6, true);
    expect_rate(net::on_off(5, 7, 3), 0, 1 / (1 - std::exp(-0.6)) / 12, true);
    expect_rate(two_paces, 1, (0.75 / (1 - std::pow(0.75, 2)) + 0.1 / (1 - std::pow(5.0 / 6, 2))) / 10, true);
}

TEST_CASE("each kind of source sends at its mean rate from the start") {
    expect_rate(net::deterministic(4), 1, 0.25);
    expect_rate(net::poisson(0.7), 0, 0.7);
    expect_rate(net::batches({0.5, 0.3, 0.1, 0.1}), 1, 0.8);
    expect_rate(net::batches({0.9, 0, 0.1}, 3), 0, 0.2 / 3);
    expect_rate(net::interrupted_bernoulli(5, 15, 0.4), 1, 0.1);
    expect_rate(net::on_off(5, 7, 3), 1, 5.0 / 12 / 3);
    expect_rate(net::on_off(2.5, 3.5, 1.5), 0.5, 2.5 / 6 / 1.5);
    expect_rate(net::on_off(5, 7, 3), 0, 5.0 / 12 / 3);
    expect_rate(net::on_off(0.1, 0.9, 3), 0, 0.1 / 3);
    expect_rate(two_paces, 1, (4 * 0.75 + 6 * 0.1) / 10 / 2);
    expect_rate({{.stay = 1, .rate = 3, .next = {0, 0.5, 0.5}},
                 {.stay = 2, .next = {1, 0, 0}},
                 {.stay = 4, .rate = 1, .next = {1, 0, 0}}},
                0, (3 + 2) / 4.0);
}

TEST_CASE("a source whose bursts are rare keeps its rate though it rises in two steps") {
    expect_rate(net::on_off(1, 30, 1), 1, 1 / 31.0);
    expect_rate(net::on_off(1, 40, 0.25), 0, 4 / 41.0);
    expect_rate(net::on_off(1, 40, 0.25), 0, 1 / (1 - std::exp(-0.25)) / 41, true);
    expect_rate(
        {{.stay = 1.5, .interval = 1, .batch = {0, 0, 0, 1}}, {.stay = 48.5, .interval = 1, .batch = {0.95, 0.05}}}, 1,
        (4.5 + 48.5 * 0.05) / 50);
}

TEST_CASE("an idle source costs nothing for each slot") {
    Simulation<Fed> simulation{{}, net::interrupted_bernoulli(1e5, 1e6, 1e-4), 1};
    simulation.run_until(1e9);
    CHECK(simulation.measure("packets") > 0);
    CHECK(simulation.events() < 100'000);
}

/// Stop and wait: a process of the user's own sends the next packet when the last has been answered.
struct PingPong {
    Store<net::Packet> answers;
    net::Node link{"link", {.rate = 8000, .delay = 0.25}};
    net::Flow pings{"ping", {&link, &link}, {.sink = &answers}};
    std::uint32_t answered = 0;

    PingPong() { spawn(client()); }

    Process client() {
        for (;;) {
            pings.send(250);
            const net::Packet answer = co_await answers.get();
            answered = answer.sequence + 1;
        }
    }
};

TEST_CASE("a process of one's own sends into a flow and receives from it") {
    Simulation<PingPong> simulation;
    simulation.run_until(100.5);
    CHECK(simulation.model().answered == 100);
    CHECK(simulation.measure("ping_delay") == 1);
    CHECK(simulation.measure("link_delay") == 0.25);
}

} // namespace
