#include "tests/bench/comparison.hpp"
#include "tests/support/running.hpp"

#include <ramify/models/network_model.hpp>
#include <ramify/models/virtual_connection.hpp>

#include <map>

namespace bench {
namespace {

using namespace ramify;
using namespace testing;

/// A ring of nodes at load 0.7, with ten flows of four hops for each node. Half of the flows are on-off.
Value ring_network(int nodes) {
    const auto name = [&](int node) { return "n" + std::to_string(node % nodes); };
    Value parameters;
    for (int node = 0; node < nodes; ++node) {
        parameters["nodes"].push_back(
            Value::object({{"name", name(node)}, {"rate", "1 Gbit/s"}, {"buffer", "100 packets"}, {"delay", "10 us"}}));
    }
    const Value poisson = Value::object({{"rate", "17.5 Mbit/s"}});
    const Value on_off = Value::object({{"type", "on-off"}, {"rate", "33 Mbit/s"}, {"on", "3 ms"}, {"off", "3 ms"}});
    for (int flow = 0; flow < 10 * nodes; ++flow) {
        const int step = 1 + flow / nodes % 3;
        parameters["flows"].push_back(Value::object(
            {{"name", "f" + std::to_string(flow)},
             {"route", Value::list({name(flow), name(flow + step), name(flow + 2 * step), name(flow + 3 * step)})},
             {"source", flow / nodes % 2 == 0 ? poisson : on_off}}));
    }
    return parameters;
}

Sampler nanoseconds_an_event(int nodes) {
    return [=](int seed) {
        Value scenario = scenario_from(R"({"model": "test", "measure": "f0_delay", "stop": {"events": 2e7},
            "method": {"name": "mc", "warm_up": 0.02, "window": 0.1}})",
                                       {"seed=" + std::to_string(seed)});
        scenario["parameters"] = ring_network(nodes);
        const Value result = run(registry_of<models::Network>(), scenario);
        return 1e9 * number(result, "cpu_seconds") / number(result, "events");
    };
}

/// A figure of `auto` on the thesis's case 1. Two rows share each run.
Sampler of_connection(const std::string& key) {
    return [=](int seed) {
        static std::map<int, Value> results;
        if (!results.contains(seed)) {
            results[seed] = run(registry_of<models::VirtualConnection>(),
                                scenario_from(R"({"model": "test", "stop": {"precision": 0.1, "seconds": 60}})",
                                              {"seed=" + std::to_string(seed)}));
        }
        return number(results[seed], key);
    };
}

} // namespace

void add_network_comparisons() {
    add({"network/size", "Nanoseconds an event, 100 nodes and 1,000 flows", "a tenth the size", "3 or less",
         nanoseconds_an_event(100), nanoseconds_an_event(10), 3});
    add({"network/connection/seconds", "CPU seconds to ±10%, `auto`, `virtual-connection` case 1", "the aim",
         "1 or less", of_connection("cpu_seconds"), [](int /*seed*/) { return 10; }, 9});
    add({"network/connection/gain", "Its gain", "the thesis's best", "above 1", of_connection("gain.value"),
         [](int /*seed*/) { return 55; }, 9});
}

} // namespace bench
