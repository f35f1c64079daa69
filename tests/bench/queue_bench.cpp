// The M/M/1 queue at load 0.8, with the sojourn time of each customer.
#include "kernel/snapshots/heap_watch.hpp"
#include "runner/io/json.hpp"
#include "tests/bench/comparison.hpp"
#include "tests/support/running.hpp"
#include "tests/support/shell.hpp"

#include <ramify/models/tandem.hpp>

#include <array>
#include <cstdio>

namespace bench {
namespace {

using namespace ramify;
using namespace testing;

constexpr double arrival_rate = 0.8;
constexpr int customers = 10'000'000;

/// Each command takes a seed, and prints its customers a second.
constexpr std::array<std::pair<const char*, const char*>, 3> peers{
    {{"SystemC", RAMIFY_SYSTEMC_PEER}, {"ns-3", RAMIFY_NS3_PEER}, {"SimPy", RAMIFY_SIMPY_PEER}}};

std::string output_of(const std::string& command) {
    const Shell::Outcome outcome = Shell{}.run(command);
    if (outcome.status != 0) {
        throw std::runtime_error{command + " failed: " + outcome.err};
    }
    return outcome.out;
}

Value queue_scenario(int seed) {
    return scenario_from(R"({"model": "test", "parameters": {"arrival_rate": 0.8, "service_rates": [1]},
        "method": {"name": "mc", "warm_up": 0, "window": 1.25e6}, "stop": {"replications": 10}})",
                         {"seed=" + std::to_string(seed)});
}

double customers_a_second(const Value& result) {
    return number(result, "simulated_time") * arrival_rate / number(result, "cpu_seconds");
}

double through_the_runner(int seed) {
    return customers_a_second(run(registry_of<models::Tandem>(), queue_scenario(seed)));
}

/// `command` names a program, its model and the service rate.
Sampler from_the_command_line(const std::string& command) {
    return [command](int seed) {
        const Value scenario = queue_scenario(seed);
        std::string line = command + " --set parameters.arrival_rate=0.8 --set measure=sojourn --threads 1 --json -";
        for (const std::string key : {"method", "stop", "seed"}) {
            line += " --set '" + key + "=" + detail::json_text(member(scenario, key)) + "'";
        }
        return customers_a_second(detail::parse_json(output_of(line)));
    };
}

double bare_loop(int seed) {
    return customers / cpu_seconds_of([seed] {
               Generator generator{static_cast<std::uint64_t>(seed)};
               const Exponential gap{arrival_rate};
               const Exponential service{1};
               std::array<Time, 1024> arrived{};
               std::size_t head = 0;
               std::size_t tail = 0;
               Time next_arrival = gap(generator);
               Time next_departure = HUGE_VAL;
               double sojourns = 0;
               while (head < customers) {
                   if (next_arrival < next_departure) {
                       next_departure = head == tail ? next_arrival + service(generator) : next_departure;
                       arrived[tail++ % arrived.size()] = next_arrival;
                       next_arrival += gap(generator);
                   } else {
                       sojourns += next_departure - arrived[head++ % arrived.size()];
                       next_departure = head == tail ? HUGE_VAL : next_departure + service(generator);
                   }
               }
               benchmark::DoNotOptimize(sojourns);
           });
}

double allocations_in_steady_state(int seed) {
    Simulation<models::Tandem> queue{
        {.seed = static_cast<std::uint64_t>(seed), .parameters = member(queue_scenario(seed), "parameters")}};
    queue.run_until(1e7); // until the histogram has met its range
    const std::uint64_t before = detail::HeapWatch::allocations();
    queue.run_until(1e7 + 1e6 / arrival_rate);
    return static_cast<double>(detail::HeapWatch::allocations() - before);
}

} // namespace

void add_queue_comparisons() {
    add({"queue/loop", "M/M/1 customers a second, through the runner", "a bare event loop", "0.5 or more; goal 0.8",
         through_the_runner, bare_loop, 21});
    for (const auto& [name, command] : peers) {
        if (std::string_view{command}.empty()) {
            std::fprintf(stderr, "%s is not installed, so its row is skipped.\n", name);
            continue;
        }
        add({std::string{"queue/"} + name, "The same", name, "3 or more; goal 5", through_the_runner,
             [command](int seed) { return std::stod(output_of(command + (" " + std::to_string(seed)))); }, 3});
    }
    add({"queue/own-model", "The same, as a user's own program (`mm1k`)", "the built-in `tandem`", "reported",
         from_the_command_line("mm1k run mm1k --set parameters.service_rate=1 --set parameters.capacity=1000"),
         from_the_command_line("ramify run tandem --set 'parameters.service_rates=[1]'"), 21});
    add({"queue/allocations", "Heap allocations in the same queue", "customers", "0", allocations_in_steady_state,
         [](int /*seed*/) { return 1e6; }, 3});
}

} // namespace bench
