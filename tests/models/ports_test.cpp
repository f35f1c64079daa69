// Estimates a rare event that turns on each part of a port, a link or a source.

#include "tests/support/expectations.hpp"
#include "tests/support/markov_chain.hpp"

#include <ramify/models/network_model.hpp>

namespace {

using namespace ramify;
using namespace testing;
using Changes = std::vector<std::string>;

const std::string node = "parameters.nodes.0.";
const std::string flow = "parameters.flows.0.";
const std::string source = flow + "source=";
const std::string with_second_flow = R"(parameters.flows=[{"name": "f", "route": ["n"], "source": {"rate": "0.25 pps"}},
    {"name": "x", "route": ["n"], "priority": 1, "source": {"rate": "0.55 pps"}}])";

/// Changes an M/M/1 queue with a load of a half.
Value run_changed(const Changes& changes) {
    return run(registry_of<models::Network>(), scenario_from(R"({"model": "test", "measure": "f_loss",
        "stop": {"precision": 0.2, "events": 2e8}, "parameters": {
        "nodes": [{"name": "n", "service": {"distribution": "exponential", "mean": 1}}],
        "flows": [{"name": "f", "route": ["n"], "source": {"rate": "0.5 pps"}}]}})",
                                                             changes));
}

Changes operator+(Changes first, const Changes& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

const Changes two_nodes{node + "name=n{i}", node + "repeat=2", flow + "route=null",
                        flow + R"(routes=[["n1"], ["n2"]])"};

TEST_CASE("classes with their own buffers take turns") {
    // The packets of each class, and the class that is being sent.
    const MarkovChain chain{{0, 0, 0}, [](const State& state, const AddMove& add) {
                                for (const std::size_t own : {0U, 1U}) {
                                    State next = changed(state, own, 1);
                                    next[2] = state[0] + state[1] == 0 ? static_cast<int>(own) : state[2];
                                    add(next, state[own] < (own == 0 ? 18 : 6) ? (own == 0 ? 0.25 : 0.55) : 0);
                                }
                                const auto sent = static_cast<std::size_t>(state[2]);
                                State next = changed(state, sent, -1);
                                next[2] = next[1 - sent] > 0 ? 1 - state[2] : state[2];
                                add(next, state[sent] > 0 ? 1 : 0);
                            }};
    expect_value(run_changed({with_second_flow, node + "discipline=round-robin",
                              node + R"(classes=[{"buffer": "18 packets"}, {"buffer": "6 packets"}])"}),
                 chain.mean([](const State& state) { return state[0] == 18 ? 1 : 0; }));
}

TEST_CASE("two nodes share a pool") {
    const auto takes = [](const State& held, std::size_t own) { return held[own] < 2 * (24 - held[0] - held[1]); };
    const MarkovChain chain{{0, 0}, [&](const State& held, const AddMove& add) {
                                for (const std::size_t own : {0U, 1U}) {
                                    add(changed(held, own, 1), takes(held, own) ? (own == 0 ? 0.25 : 0.55) : 0);
                                    add(changed(held, own, -1), held[own] > 0 ? 1 : 0);
                                }
                            }};
    expect_value(run_changed({with_second_flow, node + "name=n{i}", node + "repeat=2", node + "pool=chip",
                              flow + "route.0=n1", "parameters.flows.1.route.0=n2",
                              R"(parameters.pools=[{"name": "chip", "size": "24 packets", "alpha": 2}])"}),
                 chain.mean([&](const State& held) { return takes(held, 0) ? 0 : 1; }));
}

TEST_CASE("a policer loses as much as an M/D/1/K queue") {
    // What a departure leaves behind.
    const MarkovChain chain{{0}, [](const State& left, const AddMove& add) {
                                double chance = std::exp(-0.5);
                                for (int come = 0; come < 40; chance *= 0.5 / ++come) {
                                    add({std::min(15, std::max(0, left[0] - 1) + come)}, chance);
                                }
                            }};
    const double empty = chain.mean([](const State& left) { return left[0] == 0 ? 1 : 0; });
    expect_value(run_changed({flow + R"(policer={"rate": "1 pps", "burst": "16 packets"})"}), 1 - 1 / (empty + 0.5));
}

TEST_CASE("RED spreads its drops, and marks in their place") {
    // With a weight of 1 the average is the queue. The second number counts the packets that were spared.
    const auto picked = [](const State& state) {
        const double chance = state[0] < 24 ? 0 : 0.2 * (state[0] - 24) / 6;
        return state[0] >= 30 || chance * (state[1] + 2) >= 1 ? 1 : chance / (1 - (state[1] + 1) * chance);
    };
    const auto chain = [&](bool marks) {
        return MarkovChain{{0, -1}, [&](const State& state, const AddMove& add) {
                               add({state[0] + 1, state[0] < 24 ? -1 : std::min(state[1] + 1, 30)},
                                   0.5 * (1 - picked(state)));
                               add({state[0] + (marks && state[0] < 30 ? 1 : 0), 0}, 0.5 * picked(state));
                               add(changed(state, 0, -1), state[0] > 0 ? 1 : 0);
                           }};
    };
    const std::string red = node + R"(red={"min": "24 packets", "max": "30 packets", "probability": 0.2, "weight": 1})";
    expect_value(run_changed({red}), chain(false).mean(picked));
    expect_value(run_changed({red, node + "red.ecn=true", flow + "ecn=true", "measure=f_marked"}),
                 chain(true).mean([&](const State& state) { return state[0] < 30 ? picked(state) : 0; }));
}

TEST_CASE("a link loses a packet when all its attempts fail" * slow) {
    expect_value(run_changed({node + R"(errors={"probability": 0.1, "attempts": 9})"}), 1e-9);
    expect_value(run_changed({node + R"(errors={"bit_error_rate": 1e-13})", "measure=n_loss"}), 12'000e-13);
    // Exponential attempts until one gets through add up to an exponential time.
    expect_value(
        run_changed({node + R"(errors={"probability": 0.2, "attempts": 1000})", "measure=f_delay", "above=50"}),
        std::exp(-15));
}

TEST_CASE("a link that seldom fades loses as its Markov chain does") {
    // The packets, the state of the link, and the failures of the packet that is being sent.
    const auto fails = [](const State& state) { return state[0] == 0 ? 0 : (state[1] == 0 ? 1e-3 : 0.9); };
    const MarkovChain chain{{0, 0, 0}, [&](const State& state, const AddMove& add) {
                                add(changed(state, 0, 1), state[0] < 30 ? 0.2 : 0);
                                add({state[0], 1 - state[1], state[2]}, state[1] == 0 ? 1e-9 : 0.2);
                                add({state[0] - 1, state[1], 0},
                                    state[0] == 0 ? 0 : (state[2] == 2 ? 1 : 1 - fails(state)));
                                add(changed(state, 2, 1), state[2] < 2 ? fails(state) : 0);
                            }};
    expect_value(run_changed({flow + "source.rate=0.2 pps", node + R"(errors={"attempts": 3, "states": [
                                  {"stay": 1e9, "probability": 1e-3}, {"stay": 5, "probability": 0.9}]})"}),
                 chain.mean([&](const State& state) { return state[2] == 2 ? fails(state) / 0.2 : 0; }));
}

TEST_CASE("packets wait through an outage, or are lost in it") {
    // The packets, whether the link is down, and whether a sending is under way.
    const MarkovChain chain{{0, 0, 0}, [](const State& state, const AddMove& add) {
                                const auto then = [](int packets, int is_down, bool goes_on) {
                                    return State{packets, is_down, packets > 0 && (goes_on || is_down == 0) ? 1 : 0};
                                };
                                add(then(state[0] + 1, state[1], state[2] != 0), state[0] < 35 ? 0.5 : 0);
                                add(then(state[0], 1 - state[1], state[2] != 0), state[1] == 0 ? 1e-10 : 0.02);
                                add(then(state[0] - 1, state[1], false), state[2]);
                            }};
    expect_value(run_changed({node + "buffer=35 packets", node + R"(outages={"up": 1e10, "down": 50})"}),
                 chain.mean([](const State& state) { return state[0] == 35 ? 1 : 0; }));
    // The share of the time that it is down does not depend on the laws.
    for (const std::string& up : {node + R"(outages.up={"distribution": "weibull", "mean": 1e10, "shape": 2})",
                                  node + R"(outages.up={"distribution": "fixed", "value": 1e10})"}) {
        expect_value(
            run_changed({node + R"(outages={"packets": "lost", "down": {"distribution": "fixed", "value": 20}})", up,
                         "stop.precision=0.1"}),
            2e-9);
    }
}

TEST_CASE("independent routes lose the product of their losses") {
    expect_value(run_changed(two_nodes + Changes{node + R"(errors={"probability": 1e-5})", "stop.precision=0.1"}),
                 1e-10);
    // No one of these losses is rare, and the deadline must not draw the splitting away from them.
    const Changes eight{node + "repeat=8",
                        node + "service=0.01",
                        node + R"(errors={"probability": 0.08})",
                        flow + "deadline=0.05",
                        flow + R"(routes=[["n1"], ["n2"], ["n3"], ["n4"], ["n5"], ["n6"], ["n7"], ["n8"]])",
                        flow + "source.rate=0.01 pps"};
    expect_value(run_changed(two_nodes + eight), std::pow(0.08, 8));
}

TEST_CASE("a packet is late only if it is on both of its routes" * slow) {
    const auto erlang_above = [](int stages, double time) {
        double sum = 0;
        for (int done = 0; done < stages; ++done) {
            sum += std::exp(done * std::log(time) - time - std::lgamma(done + 1.0));
        }
        return sum;
    };
    const MarkovChain chain{{0, 0}, [](const State& held, const AddMove& add) {
                                add({std::min(held[0] + 1, 24), std::min(held[1] + 1, 24)}, 0.05);
                                for (const std::size_t own : {0U, 1U}) {
                                    add(changed(held, own, 1), held[own] < 24 ? 0.3 : 0);
                                    add(changed(held, own, -1), held[own] > 0 ? 1 : 0);
                                }
                            }};
    const auto late = [&](double time, double lost) {
        const auto fails = [&](int held) { return lost + (1 - lost) * erlang_above(held + 1, time); };
        return chain.mean([&](const State& held) { return fails(held[0]) * fails(held[1]); });
    };
    const Changes crossed{node + "name=n{i}", node + "repeat=2", R"(parameters.flows=[
        {"name": "f", "routes": [["n1"], ["n2"]], "source": {"rate": "0.05 pps"}},
        {"name": "x{i}", "repeat": 2, "route": ["n{i}"], "source": {"rate": "0.3 pps"}}])"};
    expect_value(run_changed(crossed + Changes{"measure=f_delay", "above=12"}), late(12, 0));
    // Here, most often one copy is lost and the other is late.
    expect_value(run_changed(crossed + Changes{flow + "deadline=12", node + R"(errors={"probability": 1e-3})"}),
                 late(12, 1e-3));
}

TEST_CASE("gaps of any law give the delays of a GI/M/1 queue") {
    // The gaps have two stages of rate 1, so the queue is geometric with the ratio s = (2 - s)^-2.
    const double ratio = (3 - std::sqrt(5.0)) / 2;
    const Changes renewal{source +
                              R"({"type": "renewal", "interval": {"distribution": "gamma", "mean": 2, "shape": 2}})",
                          "measure=f_delay", "above=25"};
    expect_value(run_changed(renewal), std::exp(-25 * (1 - ratio)));
    expect_value(run_changed(renewal + Changes{flow + "source.start=3", "above=10"}), std::exp(-10 * (1 - ratio)));
}

TEST_CASE("stays of any law give the loss of their Markov chain") {
    // The source is on for two stages, and then off.
    const MarkovChain chain{{0, 0}, [](const State& state, const AddMove& add) {
                                add(changed(state, 0, 1), state[1] < 2 && state[0] < 30 ? 1.2 : 0);
                                add(changed(state, 0, -1), state[0] > 0 ? 1 : 0);
                                add({state[0], (state[1] + 1) % 3}, state[1] < 2 ? 0.5 : 1.0 / 16);
                            }};
    expect_value(run_changed({node + "buffer=30 packets", source + R"({"type": "markov-modulated", "phases": [
                     {"stay": {"distribution": "gamma", "mean": 4, "shape": 2}, "rate": "1.2 pps"}, {"stay": 16}]})"}),
                 chain.mean([](const State& state) { return state[0] == 30 && state[1] < 2 ? 1 / 0.2 : 0; }));
}

TEST_CASE("messages are complete when the work before them and their own is done" * slow) {
    const Changes messages{node + "service=null", node + "rate=8 kbit/s", flow + "packet_size=1000",
                           source + R"({"rate": "0.5 pps", "size": {"distribution": "exponential", "mean": 1000}})"};
    expect_value(run_changed(messages + Changes{"measure=f_completion", "above=24"}), std::exp(-12));
    const Changes lossy{node + R"(errors={"probability": 1e-10})", flow + "source.size=3000",
                        flow + "source.rate=0.1 pps"};
    expect_value(run_changed(messages + lossy + Changes{"measure=f_message_loss"}), 3e-10);
}

TEST_CASE("splitting agrees with plain simulation where no exact value is known" * slow) {
    const auto agree = [](const Changes& changes) {
        CAPTURE(changes.back());
        const Changes all =
            Changes{with_second_flow, node + "service=null", node + "rate=12 kbit/s", "stop.precision=0.15"} + changes;
        expect_agreement(run_changed(all + Changes{"method=mc"}), run_changed(all + Changes{"method=learned"}));
    };
    agree({node + "discipline=deficit-round-robin", node + R"(classes=[{"buffer": "7500 B"}, {"weight": 2}])"});
    agree({"measure=f_delay", "above=12", node + R"(classes=[{"idle_slope": "6 kbit/s"}, {}])"});
    agree({"measure=f_delay", "above=20",
           node + R"(gates={"entries": [{"duration": 3, "open": [0, 1]}, {"duration": 3, "open": [1]}]})"});
    agree({node + R"(classes=[{"buffer": "4 packets", "shaper": {"rate": "0.5 pps", "burst": "3 packets"}}, {}])"});
    agree({"measure=f_completion", "above=16", node + "buffer=16 packets", node + "ecn_threshold=4 packets",
           flow + "source.size=3000", flow + "source.rate=0.05 pps",
           flow + R"(window={"timeout": 30, "initial": "2 packets"})"});
}

TEST_CASE("settings that cannot work are refused with the place") {
    const auto refused = [](const Changes& changes, const std::string& part) {
        CAPTURE(changes.back());
        expect_text(message_of<InputError>([&] { run_changed(changes); }), part);
    };
    const Changes link{node + "service=null", node + "rate=1 Gbit/s"};
    const std::string gates =
        node + R"(gates={"entries": [{"duration": "10 us", "open": [0]}, {"duration": "90 us", "open": []}]})";
    refused(
        link + Changes{gates},
        R"(flows.0.source: node "n" opens the gate of class 0 for 10 us at most, but a packet of 1500 B takes 12 us)");
    refused(link + Changes{gates, flow + "priority=1"}, R"(flows.0: node "n" never opens the gate of class 1)");
    refused(link + Changes{gates, node + "gates.guard_band=11 us"}, "but its guard band is 11 us");
    refused(link + Changes{gates, node + "discipline=fifo"}, "nodes.0: node \"n\" sends in the order of arrival");
    refused({gates}, "the time to send a packet has no bound; give a guard band");
    refused(link + Changes{gates, source + R"({"rate": "150 Mbit/s", "size": 100})"}, "it is offered 1.5 times");
    refused(link + Changes{node + R"(classes=[{"idle_slope": "2 Gbit/s"}])"}, "no more than that rate");
    refused(link + Changes{node + R"(classes=[{"idle_slope": "3 kbit/s"}])"}, "it is offered 2 times");
    refused({node + R"(shaper={"rate": "1 Mbit/s", "burst": "1000 B"})"},
            "burst of 1000 B, which is too small for a packet of 1500 B");
    refused({flow + R"(policer={"rate": "1 Mbit/s", "burst": "1000 B"})"}, "burst is smaller than its packets");
    refused({flow + R"(policer={"rate": "1 Mbit/s", "burst": "10 packets"})"}, "flows.0.policer.burst: must be");
    refused({node + R"(errors={"probability": 0.6, "attempts": 100})"}, "it is offered 1.25 times");
    refused({node + R"(outages={"up": 1, "down": 2})"}, "it is offered 1.5 times");
    refused({node + R"(errors={"attempts": 2})"}, "nodes.0.errors.probability: is needed");
    refused({node + "pool=chip"}, R"(nodes.0.pool: "chip" is unknown)");
    refused({node + R"(classes=[{}])", flow + "priority=1"}, "has no class for the priority 1");
    refused({node + R"(classes=[{"weight": 2}])"}, "nodes.0.classes.0.weight: needs the discipline");
    refused({node + R"(red={"min": "9 packets", "max": "9 packets"})"}, "nodes.0.red.max: must be above min");
    refused({node + "repeat=2"}, "nodes.0.name: must hold {i}");
    refused({flow + R"(routes=[["n"], ["m"]])", flow + "route=null"}, R"(flows.0.routes.1.0: "m" is unknown)");
    refused({flow + R"(routes=[["n"]])"}, "give these or a route");
    refused({node + "outage=1"}, R"(Did you mean "outages")");
}

TEST_CASE("a repeated node in a route stands for all of them in a row") {
    const Value result = run_changed(
        {node + "name=n{i}", node + "repeat=3", flow + "route.0=n{i}", "measure=f_delay", "stop.precision=0.03"});
    expect_value(result, 3 * 2);
}

} // namespace
