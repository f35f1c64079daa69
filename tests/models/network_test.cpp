#include "tests/support/expectations.hpp"
#include "tests/support/markov_chain.hpp"

#include <ramify/models/network_model.hpp>
#include <ramify/models/voice.hpp>

namespace {

using namespace ramify;
using namespace testing;

const auto network = registry_of<models::Network>();

Value run_network(const std::string& parameters, std::vector<std::string> assignments) {
    assignments.insert(assignments.begin(), "parameters=" + parameters);
    return run(network, scenario_from(R"({"model": "test", "stop": {"precision": 0.05, "events": 4e8}})", assignments));
}

constexpr const char* exponential_server = R"({
    "nodes": [{"name": "n", "service": {"distribution": "exponential", "mean": "1 s"}, "buffer": "25 packets"}],
    "flows": [{"name": "f", "route": ["n"], "source": {"rate": "0.5 packets/s"}}]})";

TEST_CASE("a node with a service distribution is an M/M/1/K queue") {
    const double loss = std::pow(0.5, 26) / (1 - std::pow(0.5, 26));
    expect_value(run_network(exponential_server, {"measure=f_loss", "stop.precision=0.1"}), loss);
    expect_value(run_network(exponential_server, {"measure=n_loss", "stop.precision=0.1"}), loss);
    expect_value(run_network(exponential_server, {"measure=n_occupancy", "above=24", "stop.precision=0.1"}), loss);
    const Value unbounded = run_network(
        exponential_server, {"measure=n_delay", "above=30", "parameters.nodes.0.buffer=null", "stop.precision=0.15"});
    expect_value(unbounded, std::exp(-15));
    expect_near(member(unbounded, "measures.f_occupancy"), 1, 0.05);
}

TEST_CASE("Poisson sources add up, and each keeps its own jitter" * slow) {
    const std::string source = "parameters.flows.0.source.";
    expect_value(run_network(exponential_server, {"measure=f_loss", source + "count=1000",
                                                  source + "rate=0.0005 packets/s", "stop.precision=0.1"}),
                 std::pow(0.5, 26) / (1 - std::pow(0.5, 26)));
    // Sources with a start have a process each.
    const auto jitter = [&](const std::string& start) {
        return run_network(exponential_server, {"measure=f_jitter", source + "count=5", source + "rate=0.1 packets/s",
                                                source + "start=" + start, "stop.precision=0.01"});
    };
    expect_agreement(jitter("0"), jitter("1 ms"));
}

TEST_CASE("a buffer in bytes drops the packets that do not fit") {
    // Service takes as long for either size, and the state is the sizes in the queue.
    const auto room = [](const State& sizes) { return 700 - std::accumulate(sizes.begin(), sizes.end(), 0); };
    const MarkovChain chain{{}, [&](State sizes, const AddMove& add) {
                                if (!sizes.empty()) {
                                    add(State(sizes.begin() + 1, sizes.end()), 1);
                                }
                                const int left = room(sizes);
                                sizes.push_back(100);
                                add(sizes, left >= 100 ? 0.5 * 0.75 : 0);
                                sizes.back() = 300;
                                add(sizes, left >= 300 ? 0.5 * 0.25 : 0);
                            }};
    expect_value(
        run_network(
            exponential_server,
            {"measure=f_loss", "parameters.nodes.0.buffer=0.7 kB", "stop.precision=0.02",
             R"(parameters.flows.0.source.size={"distribution": "mix", "values": [100, "300 B"], "probabilities": [0.75, 0.25]})"}),
        chain.mean(
            [&](const State& sizes) { return (room(sizes) < 100 ? 0.75 : 0) + (room(sizes) < 300 ? 0.25 : 0); }));
}

TEST_CASE("a packet that is larger than the whole buffer is always lost") {
    CHECK(number(run_network(exponential_server, {"measure=f_loss", "parameters.nodes.0.buffer=1 kB"}), "estimate") ==
          1);
}

TEST_CASE("priority classes wait as Cobham's formula says" * slow) {
    const Value result =
        run_network(R"({"nodes": [{"name": "n", "rate": "8 kbit/s", "discipline": "priority", "delay": "250 ms"}],
        "flows": [{"name": "low", "route": ["n"], "priority": 3, "source": {"rate": "0.2 packets/s", "size": "2 kB"}},
                  {"name": "high", "route": ["n"], "source": {"rate": "2400 bit/s", "size": "1 kB"}}]})",
                    {"measure=low_delay", "stop.precision=0.01"});
    const double residual = (0.2 * 4 + 0.3 * 1) / 2;
    expect_value(result, residual / (0.7 * 0.3) + 2 + 0.25);
    expect_near(member(result, "measures.high_delay"), residual / 0.7 + 1 + 0.25, side_precision(result));
}

constexpr const char* three_servers = R"({"nodes": [
    {"name": "a", "service": {"distribution": "exponential", "mean": 0.5}},
    {"name": "b", "service": {"distribution": "exponential", "mean": 0.5}},
    {"name": "c", "service": {"distribution": "exponential", "mean": 0.5}}],
    "flows": [{"name": "f", "route": ["a", "b", "c"], "source": {"rate": "1 packets/s"}}]})";

constexpr const char* feedback = R"(parameters.flows.0={"name": "f", "source": {"rate": "1 packets/s"}, "branches": [
    {"from": "source", "to": "a"}, {"from": "a", "to": "b", "probability": 0.4}, {"from": "a", "to": "c", "probability": 0.6},
    {"from": "b", "to": "a", "probability": 0.5}, {"from": "b", "to": "sink", "probability": 0.5}, {"from": "c", "to": "sink"}]})";

TEST_CASE("probabilistic routes with a loop make a Jackson network") {
    const auto customers = [](double rate) { return rate / (2 - rate); };
    expect_value(run_network(three_servers, {feedback, "measure=f_delay", "stop.precision=0.01"}),
                 customers(1.25) + customers(0.5) + customers(0.75));
}

TEST_CASE("splitting reaches the Erlang delay tail of three M/M/1 queues" * slow) {
    const double exact = std::exp(-22) * (1 + 22 + 22 * 22 / 2.0);
    expect_value(run_network(three_servers, {"measure=f_delay", "above=22", "stop.precision=0.2"}), exact);
    expect_value(run_network(three_servers, {"measure=f_loss", "parameters.flows.0.deadline=22", "stop.precision=0.2"}),
                 exact);
}

TEST_CASE("a Markov-modulated source loses what its chain says") {
    struct Phase {
        double stay, rate;
    };
    const auto exact_loss = [](const std::vector<Phase>& phases) {
        const MarkovChain chain{{0, 0}, [&](const State& state, const AddMove& add) {
                                    const Phase& phase = phases[static_cast<std::size_t>(state[0])];
                                    add({(state[0] + 1) % static_cast<int>(phases.size()), state[1]}, 1 / phase.stay);
                                    add(changed(state, 1, 1), state[1] < 25 ? phase.rate : 0);
                                    add(changed(state, 1, -1), state[1] > 0 ? 1 : 0);
                                }};
        const auto rate = [&](const State& state) { return phases[static_cast<std::size_t>(state[0])].rate; };
        return chain.mean([&](const State& state) { return state[1] == 25 ? rate(state) : 0; }) / chain.mean(rate);
    };
    const auto simulated_loss = [](const std::vector<Phase>& phases) {
        std::string list;
        for (const Phase& phase : phases) {
            list += std::string{list.empty() ? "[" : ","} + R"({"stay": )" + std::to_string(phase.stay) +
                    R"(, "rate": ")" + std::to_string(phase.rate) + R"( pps"})";
        }
        return run_network(exponential_server,
                           {"measure=f_loss", "stop.precision=0.08",
                            R"(parameters.flows.0.source={"type": "markov-modulated", "phases": )" + list + "]}"});
    };
    const std::vector<Phase> three{{3, 1.2}, {10, 0}, {5, 0.6}};
    const std::vector<Phase> rare_burst{{5, 2}, {5000, 0.2}};
    expect_value(simulated_loss(three), exact_loss(three));
    expect_value(simulated_loss(rare_burst), exact_loss(rare_burst));
}

TEST_CASE("a playout buffer overflows and starves") {
    // Three packets come each second, 0.1, 0.2 and 0.3 s late. The second finds the first waiting, and the third is
    // due.
    const Value result = run_network(
        R"({"nodes": [{"name": "n", "service": "100 ms"}],
        "flows": [{"name": "f", "route": ["n"], "deadline": "250 ms", "playout_buffer": "1 packet",
                   "source": {"type": "deterministic", "interval": 1, "batch_size": 3}}]})",
        {"measure=f_loss", R"(method={"name": "mc", "finite_horizon": 100.5})", R"(stop={"replications": 2})"});
    CHECK(number(result, "measures.f_overflow.estimate") == doctest::Approx(1.0 / 3));
    CHECK(number(result, "measures.f_starvation.estimate") == doctest::Approx(1.0 / 3));
    CHECK(number(result, "estimate") == doctest::Approx(2.0 / 3));
    CHECK(number(result, "measures.f_jitter.estimate") == doctest::Approx((101 * 0.2 + 100 * 0.2) / 302));
}

TEST_CASE("a faulty network is refused with the place") {
    const auto expect_refusal = [](const std::vector<std::string>& assignments, const std::string& part) {
        CAPTURE(assignments.back());
        expect_text(message_of<InputError>([&] { run_network(three_servers, assignments); }), part);
    };
    expect_refusal({"parameters.flows.0.route.1=bb"}, R"(parameters.flows.0.route.1: "bb" is unknown)");
    expect_refusal({"parameters.flows.0.route=[]"}, "parameters.flows.0.route: the route leads nowhere");
    expect_refusal({feedback, "parameters.flows.0.branches.5.from=a"},
                   R"(branches: the route leads nowhere from node "c")");
    expect_refusal({feedback, "parameters.flows.0.branches.5.to=c"}, "on a loop with no branch to the sink");
    expect_refusal({feedback, "parameters.flows.0.branches.1.probability=0.3"}, R"(from node "a" add up to 0.9)");
    expect_refusal({feedback, "parameters.flows.0.source.rate=1.7 pps"},
                   R"(nodes.0: node "a" is overloaded: it is offered 1.06 times)");
    expect_refusal({"parameters.flows.0.source.batch=[0.5, 0.4]"},
                   "parameters.flows.0.source: the chances of the batch sizes");
    expect_refusal({"parameters.flows.0.source.rate=100"},
                   "parameters.flows.0.source.rate: the number has no clear unit");
    expect_refusal({R"(parameters.nodes.1={"name": "b", "rate": "10 MB/s"})"},
                   R"(nodes.1.rate: "10 MB/s" has no clear unit)");
    expect_refusal({"parameters.nodes.1.buffer=100"}, "100 packets");
    expect_refusal({"parameters.nodes.1.rate=1 Gbit/s"}, "either a rate or a service time");
    expect_refusal({"parameters.nodes.1.name=a"}, R"(nodes.1.name: "a" is taken)");
    expect_refusal({"parameters.flows.0.source.rat=1"}, "parameters.flows.0.source.rat");
}

TEST_CASE("a full node shields an unbounded one behind it") {
    const Value result = run_network(
        three_servers, {"parameters.flows.0.source.rate=5 pps", "parameters.nodes.0.buffer=1 packet",
                        "parameters.nodes.1.service=0.1", "parameters.nodes.2.service=0.3", "measure=f_loss"});
    expect_value(result, 2.5 / 3.5);
}

TEST_CASE("voice written as a network is the same simulation" * slow) {
    const std::string size =
        R"("size": {"distribution": "mix", "values": [40, 512, 1500, 9180], "probabilities": [0.5, 0.25, 0.24, 0.01]})";
    const std::vector<std::string> run_briefly{R"(method={"name": "mc", "warm_up": 5, "window": 20})",
                                               R"(stop={"replications": 5})"};
    std::vector<std::string> assignments = run_briefly;
    assignments.emplace_back("measure=voice_loss");
    const Value as_network = run_network(
        R"({"nodes": [{"name": "a", "rate": "1.92 Mbit/s", "buffer": "128 KiB"}, {"name": "b", "rate": "3.84 Mbit/s", "buffer": "512 KiB"}],
        "flows": [{"name": "voice", "route": ["a", "b"], "deadline": "50 ms",
                   "source": {"type": "on-off", "count": 70, "on": 0.352, "off": 0.65, "interval": "16 ms", "size": 104,
                              "sends_as_stay_begins": true}},
                  {"name": "cross_a", "route": ["a"], "source": {"rate": "192 kbit/s", )" +
            size + R"(}},
                  {"name": "cross_b", "route": ["b"], "source": {"rate": "2304 kbit/s", )" +
            size + "}}]}",
        assignments);
    const Value voice =
        run(registry_of<models::Voice>(),
            scenario_from(R"({"model": "test", "parameters": {"talkers": 70, "playout_seconds": 0.05}})", run_briefly));
    for (const std::string measure : {"loss", "delay", "jitter"}) {
        CHECK(number(voice, "measures." + measure + ".estimate") /
                  number(as_network, "measures.voice_" + measure + ".estimate") ==
              doctest::Approx(1));
    }
}

TEST_CASE("splitting agrees with plain simulation on voice" * slow) {
    const auto loss = [](const std::string& method) {
        return run(registry_of<models::Voice>(), scenario_from(R"({"model": "test", "stop": {"precision": 0.1},
            "parameters": {"talkers": 10, "background_load": [0.1, 0.5], "playout_seconds": 0.04}})",
                                                               {"method=" + method}));
    };
    expect_agreement(loss("mc"), loss("learned"));
}

} // namespace
