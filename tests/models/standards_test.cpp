// Runs small networks whose answers follow by hand from a standard or from a stated rule.

#include "tests/support/expectations.hpp"

#include <ramify/models/network_model.hpp>

namespace {

using namespace ramify;
using namespace testing;

Value run_parts(const std::string& nodes, const std::string& flows, const std::string& measure) {
    return run(
        registry_of<models::Network>(),
        scenario_from(R"({"model": "test", "method": "mc", "stop": {"precision": 0.02, "events": 2e7}})",
                      {"parameters.nodes=[" + nodes + "]", "parameters.flows=[" + flows + "]", "measure=" + measure}));
}

/// For a model in which every packet or message fares alike.
void expect_exactly(const Value& result, double exact) {
    CHECK(warnings_of(result) == "");
    CHECK(number(result, "estimate") / exact == doctest::Approx(1).epsilon(1e-6));
}

std::string periodic(const std::string& name, const std::string& keys, const std::string& source) {
    return R"({"name": ")" + name + "\", " + keys + R"(, "source": {"type": "deterministic", )" + source + "}}";
}

TEST_CASE("a lossless transfer takes its round trips, though they outlast the least timeout") {
    // It sends 10, 20, 20 and 10 packets of 1 us. Each round is a sending later, and the last ten go in a row.
    const std::string flow =
        periodic("f", R"("route": ["p"], "window": {"max": "20 packets"})", R"("interval": 50, "size": "90 kB")");
    for (const double delay : {0.099, 0.101, 0.4}) {
        const std::string node = R"({"name": "p", "rate": "12 Gbit/s", "delay": )" + std::to_string(delay) + "}";
        expect_exactly(run_parts(node, flow, "f_completion"), 7 * delay + 13e-6);
    }
}

TEST_CASE("an acknowledgement takes the delay of the way that its packet took") {
    const std::string flow = periodic("f", R"("window": {"initial": "1 packet", "max": "1 packet"}, "branches": [
        {"from": "source", "to": "near", "probability": 0.5}, {"from": "near", "to": "sink"},
        {"from": "source", "to": "far", "probability": 0.5}, {"from": "far", "to": "sink"}])",
                                      R"("interval": 5, "size": "3000 B")");
    const std::string nodes =
        R"({"name": "near", "rate": "12 Gbit/s", "delay": "1 ms"}, {"name": "far", "rate": "12 Gbit/s", "delay": "7 ms"})";
    expect_value(run_parts(nodes, flow, "f_completion"), 3 * 4e-3 + 2e-6);
}

TEST_CASE("a packet whose copies are all marked counts once") {
    // Both routes are the same M/D/1 queue at half load, which an arrival finds busy half of the time.
    const std::string nodes = R"({"name": "n{i}", "repeat": 2, "service": 1, "ecn_threshold": "0.5 packets"})";
    const std::string flow = R"({"name": "f", "routes": [["n1"], ["n2"]], "ecn": true, "source": {"rate": "0.5 pps"}})";
    expect_value(run_parts(nodes, flow, "f_marked"), 0.5);
}

TEST_CASE("packets that come at a link's own rate need one place") {
    const std::string nodes = R"({"name": "a", "rate": "7 Mbit/s", "delay": "0.3 ms"},
                                 {"name": "b", "rate": "7 Mbit/s", "buffer": "1 packet"})";
    const Value result = run_parts(
        nodes, R"({"name": "f", "route": ["a", "b"], "source": {"rate": "2 Mbit/s", "batch_size": 50}})", "b_delay");
    expect_exactly(result, 12'000 / 7e6);
    CHECK(member(result, "measures.b_loss.estimate").number() == 0);
}

TEST_CASE("the order of the flows decides no tie") {
    const std::string source = R"("interval": "0.7 ms", "size": "100 B")";
    const std::string first = periodic("a", R"("route": ["p"])", source);
    const std::string second = periodic("b", R"("route": ["p"])", source);
    const std::vector<std::string> orders{first + ", " + second, second + ", " + first};
    for (const std::string& flows : orders) {
        expect_exactly(run_parts(R"({"name": "p", "rate": "8 Mbit/s"})", flows, "b_delay"), 200e-6);
    }
}

TEST_CASE("an urgent packet that arrives as the gates open goes first") {
    const std::string nodes =
        R"({"name": "before", "rate": "8 Mbit/s", "delay": "0.2 ms"}, {"name": "p", "rate": "8 Mbit/s",
        "gates": {"entries": [{"duration": "0.3 ms", "open": []}, {"duration": "0.4 ms", "open": [0, 1]}]}})";
    const std::string source = R"("interval": "0.7 ms", "size": "100 B")";
    const std::string flows = periodic("bulk", R"("route": ["p"], "priority": 1)", source) + ", " +
                              periodic("urgent", R"("route": ["before", "p"])", source);
    expect_exactly(run_parts(nodes, flows, "urgent_delay"), 400e-6);
}

TEST_CASE("a network that cannot work is refused with the cause") {
    const auto refusal = [](const std::string& node, const std::string& flow) {
        return message_of<std::exception>(
            [&] { run_parts(R"({"name": "p", "rate": "8 Mbit/s")" + node + "}", flow, "p_delay"); });
    };
    const auto flow = [](const std::string& source) {
        return R"({"name": "f", "route": ["p"], "source": )" + source + "}";
    };
    // The gate is open for 1.9 packets in each millisecond, and 1.5 come.
    expect_text(
        refusal(R"(, "gates": {"entries": [{"duration": "190 us", "open": [0]}, {"duration": "810 us", "open": []}]})",
                flow(R"({"rate": "1500 pps", "size": 100})")),
        "whole");
    expect_text(refusal(R"(, "discipline": "deficit-round-robin", "quantum": "1 B")",
                        flow(R"({"rate": "1 kbit/s", "size": "1 GB"})")),
                "raise the quantum");
    expect_text(refusal("", R"({"name": "f{i}", "repeat": 1e5, "route": ["p"], "source": {"rate": "1 bit/s"}})"),
                "too many parts");
}

} // namespace
