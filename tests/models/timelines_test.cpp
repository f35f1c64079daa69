// Sends single packets through each part of a port, and compares what happens with a timeline worked out by hand.

#include "tests/support/expectations.hpp"

#include <ramify/network.hpp>

#include <functional>
#include <map>
#include <set>

namespace {

using namespace ramify;
using namespace testing;
using Numbers = std::vector<double>;

struct Sending {
    Time time;
    int priority;
    double bytes;
    int count = 1;
};

struct Record {
    Numbers sent, dropped, marked;   // times; of drops and marks, the packets' numbers
    Numbers ends, priorities, sizes; // of the packets that left, in that order
    std::map<int, Numbers> ends_by_priority;
    double completion = 0;
};

/// Gives its verdict to the packets with some numbers.
struct Picker : net::Admission {
    Verdict judge(const net::Packet& packet, const net::Occupancy& /*held*/) override {
        return picked.contains(packet.sequence) ? verdict : Verdict::accept;
    }
    [[nodiscard]] double fill(const net::Occupancy& /*held*/) const override { return 0; }

    Set<std::uint32_t> picked;
    Verdict verdict = Verdict::drop;
};

/// One node that sends a byte a second, and a flow for each priority.
struct Bench {
    struct Options {
        net::NodeOptions node{.rate = 8};
        net::FlowOptions flow;
    };
    using Setup = std::function<void(Bench&, Options&)>;

    struct Watched : net::Flow {
        Watched(const net::Route& route, const net::FlowOptions& options, Bench& owner)
            : Flow("f" + std::to_string(options.priority), route, options), bench(owner) {}
        void on_sent(const net::Packet& /*packet*/) override { bench.sent.push_back(now()); }
        void on_dropped(const net::Packet& packet, std::size_t /*step*/) override {
            bench.dropped.push_back(packet.sequence);
        }
        void on_left(const net::Packet& packet, std::size_t /*step*/) override {
            bench.left.push_back(packet);
            bench.left.back().arrived = now();
        }
        Bench& bench;
    };

    Bench(const Setup& setup, const std::vector<Sending>& sendings) {
        Options options;
        setup(*this, options);
        net::Node& node = nodes.emplace_back("n", options.node);
        for (const Sending& sending : sendings) {
            options.flow.priority = sending.priority;
            flows.try_emplace(sending.priority, net::Route{&node}, options.flow, *this);
        }
        spawn(send(constant(sendings)));
    }

    Process send(const std::vector<Sending>& sendings) {
        for (const Sending& sending : sendings) {
            if (sending.time > now()) {
                co_await hold_until(sending.time);
            }
            for (int packet = 0; packet < sending.count; ++packet) {
                flows.at(sending.priority).send(sending.bytes);
            }
        }
    }

    std::optional<net::RoundRobin> round_robin;
    std::optional<net::DeficitRoundRobin> deficit_round_robin;
    std::optional<net::SharedBuffer> pool;
    std::optional<net::Red> red;
    std::optional<net::EcnThreshold> threshold;
    Picker picker;
    List<net::Node> nodes;
    Map<int, Watched> flows;
    Vector<double> sent, dropped;
    Vector<net::Packet> left;
};

Record play(const Bench::Setup& setup, const std::vector<Sending>& sendings, bool has_messages = false) {
    Simulation<Bench> simulation{{}, setup, sendings};
    simulation.run_until(1e5);
    const Bench& bench = simulation.model();
    Record record;
    record.sent.assign(bench.sent.begin(), bench.sent.end());
    record.dropped.assign(bench.dropped.begin(), bench.dropped.end());
    for (const net::Packet& packet : bench.left) {
        const Time end = std::round(packet.arrived * 1e9) / 1e9; // an instant is known only up to rounding
        record.ends.push_back(end);
        record.priorities.push_back(packet.priority);
        record.sizes.push_back(packet.bytes);
        record.ends_by_priority[packet.priority].push_back(end);
        if (packet.ecn == net::Ecn::marked) {
            record.marked.push_back(packet.sequence);
        }
    }
    record.completion = has_messages ? simulation.measure("f0_completion") : 0;
    return record;
}

TEST_CASE("a round robin gives each class its weight in turn") {
    const auto weighted = [](Bench& bench, Bench::Options& options) {
        options.node.scheduler = &bench.round_robin.emplace(std::vector{2, 1});
    };
    CHECK(play(weighted, {{0, 0, 1, 4}, {0, 1, 1, 3}}).priorities == Numbers{0, 0, 1, 0, 0, 1, 1});
    CHECK(play(weighted, {{0, 1, 1}, {0.5, 1, 1}, {0.5, 0, 1}}).priorities == Numbers{1, 0, 1});
}

TEST_CASE("a deficit round robin carries over what a class could not use, unless it ran empty") {
    const auto setup = [](Bench& bench, Bench::Options& options) {
        options.node.scheduler = &bench.deficit_round_robin.emplace(std::vector{500.0});
    };
    // The first round leaves the classes 300, 0 and 400 bytes.
    const Record record =
        play(setup, {{0, 0, 200}, {0, 0, 750}, {0, 0, 20}, {0, 1, 500, 2}, {0, 2, 100}, {0, 2, 600}, {0, 2, 200}});
    CHECK(record.sizes == Numbers{200, 500, 100, 750, 20, 500, 600, 200});
    CHECK(play(setup, {{0, 0, 100}, {1000, 0, 800}, {1000, 1, 500}}).sizes == Numbers{100, 500, 800});
    // Class 1 wakes during the turn of class 0, and goes behind the two that were waiting.
    CHECK(play(setup, {{0, 0, 500, 2}, {0, 2, 500, 2}, {0, 3, 500, 2}, {100, 1, 500}}).priorities ==
          Numbers{0, 2, 3, 1, 0, 2, 3});
}

TEST_CASE("a class gains credit while it is held up, and cannot save any while it is empty") {
    const auto setup = [](Bench& /*bench*/, Bench::Options& options) {
        options.node.priorities = true;
        options.node.classes = {{.idle_slope = 2}, {}};
    };
    // It has 9.75 bytes at 40, and each packet costs 7.5. At 60 it owes 5.25, which takes 21 s.
    const Record record = play(setup, {{0, 1, 40}, {1, 0, 10, 3}, {200, 0, 10, 2}});
    CHECK(record.ends == Numbers{40, 50, 60, 91, 210, 250});
}

TEST_CASE("a packet waits for a window that it fits, or that is open for the guard band") {
    const auto gated = [](const net::Gates& gates) {
        return [gates](Bench& /*bench*/, Bench::Options& options) {
            options.node.priorities = true;
            options.node.gates = gates;
        };
    };
    net::Gates gates{.entries = {{30, {0}}, {70, {1}}}};
    const std::vector<Sending> sendings{{0, 1, 30, 3}, {5, 0, 10, 4}};
    CHECK(play(gated(gates), sendings).ends_by_priority ==
          std::map<int, Numbers>{{0, {15, 25, 110, 120}}, {1, {60, 90, 160}}});
    gates.guard_band = 5;
    CHECK(play(gated(gates), sendings).ends_by_priority ==
          std::map<int, Numbers>{{0, {15, 25, 35, 135}}, {1, {65, 95, 125}}});
    // This window goes from 95 to 115, across the end of the cycle.
    CHECK(play(gated({.entries = {{10, {0}}, {80, {}}, {10, {0}}}, .offset = 5}), {{0, 0, 15}, {1, 0, 20}}).ends ==
          Numbers{15, 115});
    expect_text(message_of<std::exception>([&] { play(gated({.entries = gates.entries}), {{0, 0, 31}}); }),
                "opens the gate of class 0");
}

TEST_CASE("credit rests while the gate is closed") {
    const auto setup = [](Bench& /*bench*/, Bench::Options& options) {
        options.node.priorities = true;
        options.node.classes = {{.idle_slope = 2}};
        options.node.gates.entries = {{50, {0}}, {50, {}}};
    };
    CHECK(play(setup, {{0, 0, 10, 3}}).ends == Numbers{10, 50, 140});
}

TEST_CASE("a class saves no credit while its packet does not fit before the closing") {
    const auto setup = [](Bench& /*bench*/, Bench::Options& options) {
        options.node.priorities = true;
        options.node.classes = {{.idle_slope = 4}};
        options.node.gates.entries = {{80, {0}}, {20, {}}};
    };
    // With the 19 s from 61 to 80, the second would start at 121 and not at 140.
    CHECK(play(setup, {{61, 0, 20, 2}}).ends == Numbers{120, 160});
}

TEST_CASE("an overhead takes time on the link, and no room in the buffer") {
    const Record record =
        play([](Bench& /*bench*/, Bench::Options& options) { options.node = {.rate = 8, .bytes = 20, .overhead = 24}; },
             {{0, 0, 10, 3}});
    CHECK(record.ends == Numbers{34, 68});
    CHECK(record.dropped == Numbers{2});
}

TEST_CASE("within an instant a sending ends, then packets are admitted by priority, and then the link chooses") {
    const auto setup = [](Bench& /*bench*/, Bench::Options& options) {
        options.node = {.rate = 8, .packets = 2, .priorities = true};
    };
    for (const Time time : {10.0, std::nextafter(10.0, 0.0), std::nextafter(10.0, 11.0)}) {
        const Record record = play(setup, {{0, 2, 10, 2}, {time, 0, 1}});
        CHECK(record.dropped.empty());
        CHECK(record.priorities == Numbers{2, 0, 2});
    }
}

TEST_CASE("a token bucket delays as a shaper, and drops as a policer") {
    const net::TokenBucket bucket{.rate = 0.5, .burst = 20};
    const auto whole = [&](Bench& /*bench*/, Bench::Options& options) { options.node.shaper = bucket; };
    CHECK(play(whole, {{0, 0, 10, 5}}).ends == Numbers{10, 20, 30, 50, 70});
    const auto one_class = [&](Bench& /*bench*/, Bench::Options& options) {
        options.node.priorities = true;
        options.node.classes = {{.shaper = bucket}, {}};
    };
    CHECK(play(one_class, {{0, 0, 10, 4}, {0, 1, 4}}).ends_by_priority ==
          std::map<int, Numbers>{{0, {10, 20, 30, 50}}, {1, {34}}});
    const auto policed = [](Bench& /*bench*/, Bench::Options& options) {
        options.flow.policer = {.rate = 0.1, .burst = 2, .unit = net::Unit::packets};
    };
    CHECK(play(policed, {{0, 0, 1, 3}, {5, 0, 1}, {10, 0, 1, 2}}).dropped == Numbers{2, 3, 5});
}

TEST_CASE("classes share a pool by dynamic thresholds") {
    const auto setup = [](Bench& bench, Bench::Options& options) {
        net::Admission* const pool = &bench.pool.emplace("pool", net::SharedBufferOptions{.size = 120, .alpha = 2});
        options.node.classes = {{.admission = {pool}}, {.admission = {pool}}};
    };
    // The first takes two thirds. The second stops at 30 bytes, with 10 free.
    const Record record = play(setup, {{0, 0, 10, 10}, {0, 1, 10, 5}});
    CHECK(record.dropped == Numbers{8, 9, 3, 4});
}

TEST_CASE("a threshold marks the packets that find more in the queue, if they are capable of it") {
    const auto marked = [](bool is_capable) {
        const auto setup = [=](Bench& bench, Bench::Options& options) {
            options.node.admission = {&bench.threshold.emplace(2, net::Unit::packets)};
            options.flow.ecn = is_capable;
        };
        return play(setup, {{0, 0, 1, 5}, {3.5, 0, 1}}).marked;
    };
    CHECK(marked(true) == Numbers{3, 4});
    CHECK(marked(false).empty());
}

TEST_CASE("the average of RED follows the queue, and falls while it is empty") {
    const auto dropped = [](Time later) {
        const auto setup = [](Bench& bench, Bench::Options& options) {
            const net::RedOptions red{.min_threshold = 2.99, .max_threshold = 3, .weight = 0.5, .packet_time = 100};
            options.node.admission = {&bench.red.emplace("red", red)};
        };
        return play(setup, {{0, 0, 1, 6}, {later, 0, 1}}).dropped;
    };
    // The average is 0, 0.5, 1.25, 2.125, 3.0625 and 3.53. The queue is empty at 4, and 24 s later it is under 2.99.
    CHECK(dropped(27) == Numbers{4, 5, 6});
    CHECK(dropped(29) == Numbers{4, 5});
}

/// A round trip takes a second and a little.
Record send_message(int packets, const net::Window& window, const std::set<std::uint32_t>& picked = {},
                    net::Admission::Verdict verdict = net::Admission::Verdict::drop) {
    const auto setup = [&](Bench& bench, Bench::Options& options) {
        bench.picker.picked.insert(picked.begin(), picked.end());
        bench.picker.verdict = verdict;
        options.node = {.rate = 8 * 4096, .delay = 0.5, .admission = {&bench.picker}};
        options.flow = {.packet_bytes = 1, .window = window, .ecn = true};
    };
    return play(setup, {{0, 0, static_cast<double>(packets)}}, true);
}

Numbers sent_in_rounds(const Record& record) {
    Numbers rounds(static_cast<std::size_t>(record.sent.back()) + 1);
    for (const Time time : record.sent) {
        ++rounds[static_cast<std::size_t>(time)];
    }
    return rounds;
}

TEST_CASE("a window doubles in slow start, up to its limit") {
    const Record record = send_message(38, {.initial = 2, .most = 12, .timeout = 10});
    CHECK(sent_in_rounds(record) == Numbers{2, 4, 8, 12, 12});
    CHECK(record.completion == doctest::Approx(4.5).epsilon(0.002));
}

TEST_CASE("a mark shrinks the window by half the estimated share of marks, once in a round trip") {
    const net::Window window{.initial = 16, .most = 16, .gain = 0.5, .timeout = 10};
    const auto mark = net::Admission::Verdict::mark;
    // The estimate starts at 1, so marks on everything halve the window.
    std::set<std::uint32_t> all;
    while (all.size() < 32) {
        all.insert(static_cast<std::uint32_t>(all.size()));
    }
    CHECK(sent_in_rounds(send_message(32, window, all, mark)) == Numbers{16, 8, 4, 2, 2});
    // Two rounds have begun without a mark, so it is a quarter, and the window loses an eighth.
    const Numbers rounds = sent_in_rounds(send_message(60, window, {20, 25}, mark));
    CHECK(Numbers(rounds.begin(), rounds.begin() + 3) == Numbers{16, 16, 14});
}

TEST_CASE("a lost packet is sent again after three later ones, or at the timeout") {
    const net::Window window{.initial = 16, .most = 16, .timeout = 10};
    const Record early = send_message(23, window, {0});
    CHECK(sent_in_rounds(early) == Numbers{16, 8});
    CHECK(early.completion == doctest::Approx(1.5).epsilon(0.01));
    // The timer starts anew at the first packet's acknowledgement, and doubles when the repeat is lost too.
    CHECK(send_message(2, window, {1}).completion == doctest::Approx(1 + 10 + 0.5).epsilon(0.001));
    CHECK(send_message(2, window, {1, 2}).completion == doctest::Approx(1 + 10 + 20 + 0.5).epsilon(0.001));
}

TEST_CASE("a fast retransmission goes at the third acknowledgement, whatever the halved window allows") {
    // Packet 3 is the third to get through, and ends after three sendings.
    const Record record = send_message(16, {.initial = 16, .timeout = 10}, {0});
    CHECK(record.sent.at(16) == doctest::Approx(1 + 3 / 4096.0).epsilon(1e-9));
}

TEST_CASE("a message is cut into packets, and is complete with its last") {
    const Record record =
        play([](Bench& /*bench*/, Bench::Options& options) { options.flow.packet_bytes = 10; }, {{0, 0, 25}}, true);
    CHECK(record.sizes == Numbers{10, 10, 5});
    CHECK(record.completion == 25);
}

/// A periodic source whose packets just fit their windows and their policer.
struct Scheduled {
    net::Node node{"node", {.rate = 8000, .priorities = true, .gates = {.entries = {{0.03, {0}}, {0.07, {}}}}}};
    net::Flow flow{"flow", {&node}, {.deadline = 0.031, .policer = net::TokenBucket{.rate = 300, .burst = 30}}};
    net::Source source{flow, net::deterministic(0.1), {.bytes = 30}};
};

TEST_CASE("a schedule that just fits never drifts") {
    Simulation<Scheduled> simulation;
    simulation.run_until(3e4);
    CHECK(simulation.measure("flow_loss") == 0);
}

struct Replicated {
    net::Node slow{"slow", {.service = 3}};
    net::Node quick{"quick", {.service = 1, .packets = 1}};
    net::Flow flow{"flow", net::Route::replicated({{&slow}, {&quick}})};
    net::Source source{flow, net::batches({0, 0, 1}, 10)};
};

TEST_CASE("the first copy of a packet counts") {
    // Of each two packets, the quick route takes the first, and the slow one brings the second after 6 s.
    Simulation<Replicated> simulation;
    simulation.run_until(99);
    CHECK(simulation.measure("flow_loss") == 0);
    CHECK(simulation.measure("quick_loss") == 0.5);
    CHECK(simulation.measure("flow_delay") == 3.5);
}

} // namespace
