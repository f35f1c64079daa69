// Reads traces and distributions from files as people save them, and sends traffic by them.

#include "tests/support/expectations.hpp"
#include "tests/support/shell.hpp"

#include <ramify/models/network_model.hpp>

#include <array>
#include <bit>

namespace {

using namespace ramify;
using namespace testing;
using Numbers = std::vector<double>;

struct WithFile : Shell {
    [[nodiscard]] std::string file(const std::string& content, const std::string& name = "t.csv") const {
        write(name, content);
        return path(name);
    }

    /// The times and sizes in turn.
    [[nodiscard]] Numbers trace(const std::string& content, const net::TableOptions& options = {},
                                const std::string& name = "t.csv") const {
        Numbers numbers;
        for (const auto& [time, bytes] : net::read_trace(file(content, name), options)) {
            numbers.insert(numbers.end(), {time, bytes});
        }
        return numbers;
    }

    void expect_refusal(const std::string& content, const std::string& part,
                        const net::TableOptions& options = {}) const {
        CAPTURE(content);
        expect_text(message_of<InputError>([&] { static_cast<void>(trace(content, options)); }), part);
    }

    [[nodiscard]] Value run_source(const std::string& source, std::vector<std::string> changes) const {
        changes.insert(changes.begin(), {"folder=" + path(""), "parameters.flows.0.source=" + source});
        return testing::run(registry_of<models::Network>(), scenario_from(R"({"model": "test", "measure": "f_loss",
            "stop": {"precision": 0.1, "events": 2e8},
            "parameters": {"nodes": [{"name": "n", "rate": "8 kbit/s"}], "flows": [{"name": "f", "route": ["n"]}]}})",
                                                                          changes));
    }
};

const Numbers two_packets{0.5, 60, 1.25, 1500};

TEST_CASE_FIXTURE(WithFile, "a trace is the same however its table was saved") {
    const char* const wireshark =
        "\"No.\",\"Time\",\"Source\",\"Length\",\"Info\"\n\"1\",\"0.500000\",\"10.0.0.1\",\"60\",\"443 > 80 [SYN, "
        "ACK]\"\n"
        "\"2\",\"1.250000\",\"10.0.0.2\",\"1500\",\"GET \"\"a\\\"\"\nb\"\n";
    for (const char* const content : {
             "0.5,60\n1.25,1500",
             "0.5   60\r1.25  1500\r",
             "time (s),bytes\n0.5, 60\n\n1.25, 1.5e3\n,\n",
             "\xef\xbb\xbfLENGTH;time;\r\n60;0.5;\r\n1500;1.25;\r\n;;\r\n",
             "2026 survey\n# a \" in a comment\nNo.\tTime\tLength\n1\t0.5\t60\n2\t1.25\t1500\n",
             wireshark,
         }) {
        CAPTURE(content);
        CHECK(trace(content) == two_packets);
    }
    CHECK(trace("Zeit;Gr\xf6\xdf"
                "e\n0,5;60\n1,25;1500",
                {.decimal_comma = true}) == two_packets);
    CHECK(trace("n,frame.len,frame.time_relative\n1,60,\"0,5\"\n2,1500,\"1,25\"",
                {{"frame.time_relative", "frame.len"}, true}) == two_packets);
}

TEST_CASE_FIXTURE(WithFile, "a bad row of a trace is refused with its line") {
    expect_refusal("Time,Length\n0.5,60\n\n1.25,many\n", R"(t.csv, line 4: column 2 holds "many")");
    expect_refusal("Time,Length,Info\r\n0.5,60,\"a\r\nb\"\r\n1.25\r\n", "line 4: column 2 is empty");
    expect_refusal("Time;Length\n0,5;60\n",
                   R"(line 2: column 1 holds "0,5", which is not a plain number; remove any commas)");
    expect_refusal("Time;Length\n0,5;1.500\n", R"(line 2: column 2 holds "1.500")", {.decimal_comma = true});
    expect_refusal("Time,Length\n0.5,1,500\n", "line 2: the row has 3 cells where 2 were expected");
    expect_refusal("Time,Length\n12:00:01,60\n", "line 2: column 1");
    expect_refusal("No.,Time,Length\n1,0.5,60\nTotal,0.5,60\n", "line 3: this is a row of totals");
    expect_refusal("0.5,-60\n", "line 1: the value -60 is below 0");
    expect_refusal("60,0.5\n", "line 1: the size 0.5 is not a whole number");
    expect_refusal("3,60\n1,60\n4,60\n1,60\n5,60\n2,60\n", "the time falls in 3 of 6 rows");
    expect_refusal("Time,Time,Length\n", R"(two columns are named "Time")");
    expect_refusal("a,b\n1,2\n", "has no header with the columns t, s", {{"t", "s"}});
    expect_refusal("", "has no rows of numbers");
    expect_refusal(std::string{"\xff\xfe"
                               "1\0,\0"
                               "2\0",
                               8},
                   "save it as CSV in UTF-8");
}

TEST_CASE_FIXTURE(WithFile, "no row of a trace is dropped, overlaid or taken in another unit") {
    for (const char* const content : {
             "Time,Note,Length\n0.5,a 19\" rack,60\n1.25,plain,1500\n",
             "Time,Note,Length\n0.5,\"says \\\"a\",60\n1.25,\"plain\",1500\n",
             "Time (ms),Length [bits]\n500,480\n1250,12000\n",
             "size_bytes,time_us\n60,500000\n1500,1250000\n",
             "Time,Length\n1700000000.5,60\n1700000001.25,1500\n",
             "No.,Time,Length\n1,0.5,60\n2,1.25,1500\n3,,\n4,,\n",
         }) {
        CAPTURE(std::string{content});
        CHECK(trace(content) == two_packets);
    }
    CHECK(trace("1700000000.000000001,1\n1700000000.000000004,1\n") == Numbers{1e-9, 1, 4e-9, 1});
    expect_refusal("Time,Length\n0.5,60\n#N/A,60\n1.25,1500\n", R"(line 3: column 1 holds "#N/A")");
    expect_refusal("0.1,60\nTime,Length\n0.5,60\n", "line 1: this row of numbers stands above the header");
    expect_refusal("No.,Length\n1,60\n2,60\n", "numbers the packets");
    expect_refusal("1,60\n2,60\n4,60\n", "as those of frames are");
    expect_refusal("1700000000500,60\n1700000001250,60\n", "give its time_unit");
    expect_refusal("Time (ms),Length\n500,60\n", "another unit than time_unit", {.time_unit = 1e-6});

    std::string recording;
    for (int row = 0; row < 20; ++row) {
        recording += std::to_string(0.1 * row) + ",60\n";
    }
    expect_refusal(recording + recording, "line 21: the time steps back by 1.9 s");
    CHECK(trace(recording + recording, {.sort = true}).size() == 80);
}

std::string words(std::initializer_list<std::uint32_t> values) {
    std::string bytes;
    for (const std::uint32_t value : values) {
        bytes.append(std::bit_cast<std::array<char, 4>>(value).data(), 4);
    }
    return bytes;
}

TEST_CASE_FIXTURE(WithFile, "a capture gives the times and the sizes on the wire") {
    // Version 2.4, for Ethernet. Only four bytes of each packet were kept.
    const std::string pcap = words({0xa1b2c3d4, 0x40002, 0, 0, 4, 1}) + words({1'700'000'000, 500'000, 4, 60, 0}) +
                             words({1'700'000'001, 250'000, 4, 1500, 0});
    CHECK(trace(pcap, {}, "t.pcap") == two_packets);
    const std::string pcapng = words({0x0a0d0d0a, 28, 0x1a2b3c4d, 1, ~0U, ~0U, 28}) + words({1, 20, 1, 4, 20}) +
                               words({6, 36, 0, 0, 500'000, 4, 60, 0, 36}) +
                               words({6, 36, 0, 0, 1'250'000, 4, 1500, 0, 36});
    CHECK(trace(pcapng, {}, "t.dump") == two_packets);
    // The second interface is Linux's cooked one.
    const std::string mixed = words({0x0a0d0d0a, 28, 0x1a2b3c4d, 1, ~0U, ~0U, 28}) + words({1, 20, 1, 4, 20}) +
                              words({1, 20, 113, 4, 20}) + words({6, 36, 0, 0, 500'000, 4, 60, 0, 36}) +
                              words({6, 36, 1, 0, 1'250'000, 4, 1500, 0, 36});
    CHECK(trace(mixed, {}, "t.pcapng") == two_packets);
    REQUIRE(run("gzip t.pcap").status == 0);
    const std::string zipped = read("t.pcap.gz");
    CHECK(trace(zipped, {}, "t.pcap.gz") == two_packets);
    expect_refusal(zipped.substr(0, zipped.size() - 12), "is damaged or cut short");
    expect_refusal(pcap, "has units of its own", {.time_unit = 1e-3});
    expect_refusal(pcap.substr(0, pcap.size() - 2), "packet 2: truncated");
    expect_text(message_of<InputError>([&] { net::read_trace(file("1,2", "t.pcap")); }), "cannot be read as a capture");
}

TEST_CASE_FIXTURE(WithFile, "a distribution is read from values, or from cumulative chances") {
    CHECK(net::read_values(file("size\n1\n2\n2\n7\n"), 1000).mean() == 3000);
    CHECK(net::read_values(file("1,5\n2,5\n"), 1, {.decimal_comma = true}).mean() == 2);
    CHECK(net::read_values(file("id,rtt\n1,4\n2,6\n"), 1, {{"RTT"}}).mean() == 5);
    CHECK(net::read_cumulative(file("10 0.5\n20 0.75\n20 1\n")).mean() == 5 + 15 / 4.0 + 5);
    CHECK(net::read_cumulative(file("bytes,percent\n0,0\n10,100\n")).mean() == 5);
    for (const char* const content :
         {"0 1 0\n10 1 1\n", "5\n0 0\n10 1\n", "0,0%\n10,100%\n", "0 0\n10 0.9999999999999999\n"}) {
        CAPTURE(std::string{content});
        CHECK(net::read_cumulative(file(content)).mean() == 5);
    }
    CHECK(net::read_cumulative(file("15\n10 0.5\n20 1\n")).mean() == 15);
    const auto refusal = [&](const char* content) {
        return message_of<InputError>([&] { net::read_cumulative(file(content)); });
    };
    expect_text(refusal("10 0.5\n20 0.3\n30 0.2\n"),
                "line 2: the values and the chances of a cumulative distribution must not fall");
    expect_text(refusal("10 0.5\n20 0.9\n"), "must end at 1 or at 100, not at 0.9");
    expect_text(message_of<InputError>([&] { net::read_values(file("1,5\n")); }), "line 1: the row has 2 cells");
}

TEST_CASE_FIXTURE(WithFile, "the rare values of a file are forced") {
    // Only the rarest sizes do not fit the buffer: a single one, and half of a range.
    write("sizes.txt", "0.1 0.5\n0.2 0.999999994\n49 0.999999994\n51 0.999999998\n60 0.999999998\n60 1\n");
    expect_value(
        run_source(R"({"rate": "0.1 pps", "size": {"distribution": "cumulative", "file": "sizes.txt", "unit": "kB"}})",
                   {"parameters.nodes.0.buffer=50 kB", "parameters.nodes.0.rate=1 Gbit/s"}),
        4e-9);
}

TEST_CASE_FIXTURE(WithFile, "service times and gaps from a file of values give their queues' mean delays") {
    write("times.csv", "500\n500\n2000\n");
    const std::string times = R"({"distribution": "empirical", "file": "times.csv", "unit": "ms"})";
    const std::vector<std::string> common{"parameters.nodes.0.rate=null", "measure=f_delay", "stop.precision=0.02"};
    const auto delay = [&](const std::string& source, const std::string& service) {
        std::vector<std::string> changes = common;
        changes.push_back("parameters.nodes.0.service=" + service);
        return run_source(source, changes);
    };
    expect_value(delay(R"({"rate": "0.5 pps"})", times), 1 + 0.5 * 1.5); // Pollaczek and Khinchine
    double ratio = 0;
    for (int step = 0; step < 200; ++step) {
        ratio = (2 * std::exp(-1 * (1 - ratio)) + std::exp(-4 * (1 - ratio))) / 3;
    }
    expect_value(
        delay(R"({"type": "renewal", "interval": )" + times + "}", R"({"distribution": "exponential", "mean": 0.5})"),
        0.5 / (1 - ratio));
}

/// A packet of 100 B each second, and every 500 s a burst of 20 s in which they come at twice the link's rate.
std::string with_long_bursts() {
    std::string rows;
    for (int tick = 0; tick < 40'000; ++tick) {
        rows += tick % 20 == 0 || tick % 10'000 < 400 ? std::to_string(tick * 0.05) + ",100\n" : "";
    }
    return rows;
}

TEST_CASE_FIXTURE(WithFile, "blocks that lose what a replay shows are not trusted, and the chosen ones keep it") {
    write("t.csv", with_long_bursts());
    const std::string source = R"({"type": "trace", "file": "t.csv"})";
    const std::vector<std::string> plain{"parameters.nodes.0.buffer=10 kB", "method=mc", "stop.events=1e7"};
    const Value chosen = run_source(source, plain);
    CHECK(is_true(chosen, "converged"));
    expect_text(member(chosen, "notes.0").text(), "as chosen from its recording");

    std::vector<std::string> changes = plain;
    changes.insert(changes.end(), {"parameters.flows.0.source.block=0.2", "measure=f_delay"});
    const Value cut = run_source(source, changes);
    CHECK_FALSE(is_true(cut, "trusted"));
    expect_text(warnings_of(cut), "Played as they are");
}

TEST_CASE_FIXTURE(WithFile, "a trace can be cut to a span") {
    write("t.csv", with_long_bursts());
    // Between the bursts a packet comes each second, and waits for none.
    expect_value(run_source(R"({"type": "trace", "file": "t.csv", "from": "100 s", "to": "400 s", "block": 50})",
                            {"parameters.nodes.0.rate=8 Mbit/s", "measure=n_occupancy", "stop.precision=0.02"}),
                 1e-4);
}

TEST_CASE_FIXTURE(WithFile, "blocks of a trace bring together what the recording kept apart" * slow) {
    // A packet each second, of which one in a thousand is large. A block of a second has one packet, at any time in it.
    std::string rows;
    for (int second = 0; second < 1000; ++second) {
        rows += std::to_string(second) + (second == 500 ? ",500\n" : ",1\n");
    }
    write("t.csv", rows);
    // A large one is lost if the one before was large too, and came less than half a second earlier.
    const std::string source = R"({"type": "trace", "file": "t.csv", "block": 1})";
    expect_value(run_source(source, {"parameters.nodes.0.buffer=900 B", "stop.precision=0.2"}), 1e-6 / 8);
    expect_value(run_source(source, {"measure=n_occupancy", "method=mc", "parameters.nodes.0.rate=null",
                                     "parameters.nodes.0.service=1e-6", "parameters.flows.0.source.block=7.3",
                                     "parameters.flows.0.source.count=3", "stop.precision=0.005"}),
                 3e-6);
}

} // namespace
