#include "tests/kernel/world.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <sstream>

namespace ramify::test {
namespace {

using doctest::Contains;

/// In each 4 units of time, the lamp is at 6 for 1 and at 2 for 3.
struct Lamp {
    Gauge power{"power"};
    Tally spell{"spell"};
    Counter switches, brightenings;
    bool bright = false;

    Lamp() {
        declare::time_share("bright", bright);
        declare::rate("switching", switches);
        declare::ratio("upward", brightenings, switches);
        declare::hit_probability("dark", [this] { return power.value() == 0; }, {.deadline = 1});
        declare::observable("bright", bright);
        spawn(blink());
    }

    Process blink() {
        for (;;) {
            bright = !bright;
            power.set(bright ? 6 : 2);
            co_await hold(bright ? 1 : 3);
            spell.observe(bright ? 1 : 3);
            switches.add();
            brightenings.add(bright ? 0 : 1);
        }
    }
};

TEST_CASE("measures average over time or over occurrences") {
    Simulation<Lamp> simulation;
    CHECK(std::isnan(simulation.measure("spell")));
    simulation.run_until(40);
    CHECK(simulation.measure("power") == 3);
    CHECK(simulation.measure("spell") == 2);
    CHECK(simulation.measure("bright") == 0.25);
    CHECK(simulation.measure("switching") == 0.5);
    CHECK(simulation.measure("upward") == 0.5);
}

TEST_CASE("measures start afresh at a reset and add up over branches") {
    Simulation<Lamp> simulation;
    simulation.run_until(0.5);
    simulation.reset_measures();
    const Snapshot snapshot = simulation.snapshot();
    simulation.run_until(2);
    simulation.branch(snapshot, 1);
    simulation.run_until(3);
    CHECK(simulation.measure("power") == (1 * 6 + 3 * 2) / 4.0);
    CHECK(simulation.measure("bright") == 0.25);
    CHECK(simulation.measure("switching") == 0.5);
}

TEST_CASE("a value on an edge of the tail grid is not above it") {
    for (const double step : {0.0, 1.0, 0.1, 0.3, 2.5e-6}) {
        CAPTURE(step);
        const detail::TailGrid grid{step};
        CHECK(grid.bin(-1) == 0);
        CHECK(grid.bin(1e-100) == 1);
        CHECK(grid.edge(grid.bin(1e100)) >= 1e100);
        for (std::size_t bin = 0; bin < 500; ++bin) {
            REQUIRE(grid.bin(grid.edge(bin)) == bin);
            REQUIRE(grid.bin(grid.edge(bin) * (1 + 1e-14) + 1e-200) == bin + 1);
        }
    }
    CHECK(detail::TailGrid{0.3}.bin(0.9) == 3);
    const detail::TailGrid octaves;
    CHECK(octaves.edge(octaves.bin(1) + 1) == 1.125);
    CHECK(octaves.edge(octaves.bin(1) + 8) == 2);
}

TEST_CASE("a histogram that widens and is cleared keeps each weight in the bin of its value") {
    Generator generator{1};
    std::array<double, 3> sums{};
    for (const detail::TailGrid grid : {detail::TailGrid{}, detail::TailGrid{0, -1}, detail::TailGrid{0.5}}) {
        detail::QuantityData data{0, HUGE_VAL, false, grid, {}};
        for (int round = 0; round < 40; ++round) {
            const std::size_t lowest = round % 2 == 0 ? 0 : generator() % 400;
            std::map<std::size_t, double> wanted;
            data.histogram.clear();
            for (int observation = 0; observation < 10 * round; ++observation) {
                const double edge = grid.edge(lowest + generator() % 24);
                const double value = generator() % 2 == 0 ? edge : std::nextafter(edge, HUGE_VAL);
                const auto weight = static_cast<double>(1 + generator() % 4);
                data.add(sums.data(), value, weight);
                wanted[grid.bin(value)] += weight;
            }
            std::map<std::size_t, double> kept;
            const auto [first, weights] = data.histogram.bins();
            for (std::size_t index = 0; index < weights.size(); ++index) {
                kept[first + index] = weights[index];
            }
            std::erase_if(kept, [](const auto& bin) { return bin.second == 0; });
            REQUIRE(kept == wanted);
        }
    }
}

TEST_CASE("infinity is refused even after the largest number") {
    detail::QuantityData data{0, HUGE_VAL, false, detail::TailGrid{}, {}};
    std::array<double, 3> sums{};
    data.add(sums.data(), std::numeric_limits<double>::max(), 1);
    CHECK(error_of([&] { data.add(sums.data(), HUGE_VAL, 1); }) == Contains("must be finite"));
}

TEST_CASE("a quantity adds weights by bin and above its threshold") {
    detail::QuantityData data{0, 3.0, false, detail::TailGrid{1}, {}};
    std::array<double, 3> sums{};
    data.add(sums.data(), 3, 1);
    data.add(sums.data(), 4.5, 0.25);
    data.add(sums.data(), 2, 0.5);
    CHECK(sums == std::array{5.125, 1.75, 0.25});
    CHECK(data.histogram.bins().first == 2);
    CHECK(std::ranges::equal(data.histogram.bins().second, std::array{0.5, 1.0, 0.0, 0.25}));
}

TEST_CASE("wrong declarations and wrong uses of measures are refused") {
    CHECK(failure_to_build([] { Tally{"2fast"}; }) == Contains("needs a name of letters"));
    CHECK(failure_to_build([] { Tally{"delay"}, Tally{"delay"}; }) == Contains("\"delay\" is declared twice"));
    CHECK(failure_to_build([] { Tally{"delay"}.observe(NAN); }) == Contains("must be finite, not NaN"));
    CHECK(failure_to_build([] { Tally{"delay"}.importance("age"); }) == Contains("\"age\", which is not declared"));
    CHECK(failure_to_build([] { Stream{"a"}, Stream{"a"}; }) == Contains("two streams are named \"a\""));
    CHECK(failure_to_build([] { declare::hit_probability("hit", [] { return 1; }, {}); }) ==
          Contains("needs a stop condition or a deadline"));
    CHECK(failure([](World& /*w*/) -> Process {
              Counter{}.add();
              co_return;
          }) == Contains("only while the model is constructed"));
    Simulation<Lamp> simulation;
    CHECK(error_of<InputError>([&] { return simulation.measure("powr"); }) == Contains("Did you mean \"power\"?"));
    CHECK(error_of<InputError>([&] { return simulation.measure("dark"); }) == Contains("is a hit probability"));
}

struct Settings {
    double rate = parameter("rate", 1.5, {.above = 0, .below = 10});
    int servers = parameter("servers", 2, {.min = 1, .max = 8});
    unsigned slots = parameter("slots", 0U);
    bool lossy = parameter("lossy", false);
    String label = parameter("label", "none");
    String unit{parameter("unit", std::string{"s"})};
    Vector<int> sizes = parameter("sizes", Vector<int>{1}, {.min = 0});
    std::optional<double> limit = parameters().optional<double>("limit");
    bool has_extra = parameter("extra", Value{}).kind() != Value::Kind::null;
    std::size_t order = parameters().choice("order", {"fifo", "lifo"});
    double delay = parameters().group("link").get("delay", 0.5);
    int buffers = 0;

    Settings() {
        for (const Parameters& node : parameters().groups("nodes")) {
            buffers += node.required<int>("buffer");
        }
    }
};

doctest::String refusal(std::string_view key, const Value& value) {
    return error_of<InputError>([&] { Simulation<Settings>{{.parameters = Value::object({{key, value}})}}; });
}

TEST_CASE("parameters take their defaults") {
    const Simulation<Settings> simulation;
    const Settings& model = simulation.model();
    CHECK(model.rate == 1.5);
    CHECK(model.label == "none");
    CHECK(model.unit == "s");
    CHECK(model.sizes.size() == 1);
    CHECK(!model.limit);
    CHECK(!model.has_extra);
    CHECK(model.order == 0);
    CHECK(model.delay == 0.5);
}

TEST_CASE("parameters of every type take the given values") {
    const Value node = Value::object({{"buffer", 4}});
    const Simulation<Settings> simulation{{.parameters = Value::object({{"rate", "2.5"},
                                                                        {"servers", 8},
                                                                        {"lossy", true},
                                                                        {"label", "edge"},
                                                                        {"sizes", Value::list({0, 7})},
                                                                        {"limit", 3},
                                                                        {"order", "LIFO"},
                                                                        {"link", Value::object({{"delay", 2}})},
                                                                        {"nodes", Value::list({node, node})}})}};
    const Settings& model = simulation.model();
    CHECK(model.rate == 2.5);
    CHECK(model.servers == 8);
    CHECK(model.lossy);
    CHECK(model.label == "edge");
    CHECK(model.sizes.at(1) == 7);
    CHECK(model.limit == 3);
    CHECK(model.order == 1);
    CHECK(model.delay == 2);
    CHECK(model.buffers == 8);
}

TEST_CASE("a parameter of the wrong type or range is refused with its place") {
    CHECK(refusal("rate", 0) == "parameters.rate must be a number above 0 and below 10, not 0");
    CHECK(refusal("rate", 10) == Contains("below 10, not 10"));
    CHECK(refusal("rate", "0,5") == Contains("not \"0,5\""));
    CHECK(refusal("limit", "nan") == Contains("must be a number"));
    CHECK(refusal("limit", true) == Contains("must be a number, not true"));
    CHECK(refusal("servers", 2.7) == "parameters.servers must be a whole number from 1 to 8, not 2.7");
    CHECK(refusal("servers", 9) == Contains("from 1 to 8, not 9"));
    CHECK(refusal("slots", -1) == Contains("from 0 to 4294967295, not -1"));
    CHECK(refusal("lossy", 1) == Contains("true or false"));
    CHECK(refusal("sizes", 3) == Contains("must be a list"));
    CHECK(refusal("sizes", Value::list({1, -1})) == Contains("parameters.sizes.1 must be a whole number of 0 or more"));
    CHECK(refusal("link", 3) == Contains("parameters.link must be an object"));
    CHECK(refusal("nodes", Value::list({Value::object()})) == Contains("parameters.nodes.0.buffer is missing"));
}

TEST_CASE("an unknown key is refused with a suggestion") {
    CHECK(refusal("server", 1) == Contains("unknown key \"parameters.server\". Did you mean \"servers\"?"));
    CHECK(refusal("temperature", 1) == Contains("temperature\". The keys here are rate, servers,"));
    CHECK(refusal("link", Value::object({{"dealy", 1}})) == Contains("link.dealy\". Did you mean \"delay\"?"));
    CHECK(refusal("nodes", Value::list({Value::object({{"bufer", 1}})})) == Contains("Did you mean \"buffer\"?"));
    CHECK(refusal("order", "fif") == Contains("Did you mean \"fifo\"?"));
}

TEST_CASE("a parameter is read once and in the constructor") {
    CHECK(failure_to_build([] { parameter("n", parameter("n", 1)); }) == Contains("declared twice"));
    CHECK(failure([](World& /*w*/) -> Process {
              const int delay = parameter("n", 1);
              co_await hold(delay);
          }) == Contains("only while the model is constructed"));
}

TEST_CASE("the trace shows each event with its process and the observables") {
    Simulation<Lamp> simulation;
    simulation.modify([](Lamp& /*lamp*/) {
        spawn([]() -> Process { co_await passivate().within(0.5); }());
        spawn([]() -> Process { co_await passivate(); }(), {.name = "night watch"});
    });
    std::ostringstream out;
    simulation.trace(&out);
    simulation.run_until(1);
    simulation.trace(nullptr);
    simulation.run_until(10);
    CHECK(out.str() == "0\tblink#1\tholds until 1\tbright=1\n"
                       "0\tlambda#2\tsleeps until 0.5\tbright=1\n"
                       "0\tnight watch#3\tsleeps\tbright=1\n"
                       "0.5\tlambda#2\tends\tbright=1\n"
                       "1\tblink#1\tholds until 4\tbright=0\n");
}

} // namespace
} // namespace ramify::test
