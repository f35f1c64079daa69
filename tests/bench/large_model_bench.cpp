// Large models, each beside a small one with the same answer.
#include "runner/io/json.hpp"
#include "tests/bench/comparison.hpp"
#include "tests/support/running.hpp"
#include "tests/support/shell.hpp"

#include <ramify/models/network_model.hpp>

#include <cmath>

namespace bench {
namespace {

using namespace ramify;
using namespace testing;

/// 1,000 groups of 20 disks. A group is lost if 4 of them are down at once.
struct DiskFarm {
    static constexpr int groups = 1000, group_size = 20;
    static constexpr double failure_rate = 2e-6; // in an hour

    Vector<int> down = Vector<int>(groups);
    std::array<int, 5> groups_by_down{groups};

    DiskFarm() {
        declare::hit_probability("loss", [this] { return importance() == 4; }, {.deadline = 8760});
        if (parameter("process_for_each", true)) {
            for (std::size_t disk = 0; disk < std::size_t{groups} * group_size; ++disk) {
                spawn(life(down[disk / group_size]));
            }
        } else {
            spawn(failures());
        }
    }

    void change(int& count, int by) {
        --groups_by_down[static_cast<std::size_t>(count)];
        ++groups_by_down[static_cast<std::size_t>(count += by)];
    }

    Process rebuild(int& count) {
        change(count, 1);
        co_await hold(Exponential::with_mean(24));
        change(count, -1);
    }

    Process life(int& count) {
        for (;;) {
            co_await hold(Exponential{failure_rate});
            co_await rebuild(count);
        }
    }

    Process failures() {
        for (;;) {
            co_await hold(Exponential{groups * group_size * failure_rate});
            const auto disk = static_cast<int>(draw(UniformInteger{0, groups * group_size - 1}));
            if (int& count = down[static_cast<std::size_t>(disk / group_size)]; disk % group_size >= count) {
                spawn(rebuild(count));
            }
        }
    }

    [[nodiscard]] double importance() const {
        std::size_t worst = groups_by_down.size() - 1;
        while (groups_by_down[worst] == 0) {
            --worst;
        }
        return static_cast<double>(worst);
    }
};

/// Nodes at load 0.5, of which only the last has a bound. A flow begins at each, and passes up to `hops` of them.
Value line_scenario(int nodes, int hops, int sources = 1) {
    Value scenario = Value::object({{"model", "network"}, {"measure", "n" + std::to_string(nodes - 1) + "_loss"}});
    Value& parameters = scenario["parameters"];
    const Value service = Value::object({{"distribution", "exponential"}, {"mean", "1 ms"}});
    for (int node = 0; node < nodes; ++node) {
        parameters["nodes"].push_back(Value::object({{"name", "n" + std::to_string(node)}, {"service", service}}));
    }
    parameters["nodes"].at(static_cast<std::size_t>(nodes - 1))["buffer"] = "29 packets";
    const Value source =
        Value::object({{"rate", std::to_string(500.0 / hops / sources) + " packets/s"}, {"count", sources}});
    for (int first = 1 - hops; first < nodes; ++first) {
        Value flow = Value::object({{"name", "f" + std::to_string(first + hops)}, {"source", source}});
        for (int node = std::max(0, first); node < std::min(nodes, first + hops); ++node) {
            flow["route"].push_back("n" + std::to_string(node));
        }
        parameters["flows"].push_back(flow);
    }
    return scenario;
}

Sampler seconds_to_answer(const detail::Registry& registry, const Value& scenario) {
    return [=](int seed) {
        Value asked = scenario;
        asked["seed"] = seed;
        asked["stop"] = Value::object({{"precision", 0.1}, {"seconds", 300}});
        const Value result = run(registry, asked);
        return is_true(result, "converged") ? number(result, "cpu_seconds") : HUGE_VAL;
    };
}

Sampler seconds_for_line(int nodes, int hops, int sources = 1) {
    return seconds_to_answer(registry_of<models::Network>("network"), line_scenario(nodes, hops, sources));
}

Sampler seconds_for_disks(const std::string& process_for_each) {
    return seconds_to_answer(
        registry_of<DiskFarm>(),
        scenario_from(R"({"model": "test"})", {"parameters.process_for_each=" + process_for_each}));
}

/// What `time` reports in `format` for a command on a line of nodes.
Sampler timed_on_line(int nodes, const std::string& format, const std::string& command) {
    return [=](int /*seed*/) {
        const Shell shell;
        shell.write("line.json", detail::json_text(line_scenario(nodes, 3)));
        const auto outcome = shell.run("/usr/bin/time -q -o figure -f " + format + " ramify " + command);
        return outcome.status == 0 ? std::stod(shell.read("figure")) : HUGE_VAL;
    };
}

Sampler kilobytes_for_sweep(int points) {
    return timed_on_line(
        20, "%M",
        "sweep line.json --json sweep.json --csv sweep.csv --method mc --set 'stop={\"events\": 1e6}' --vary seed=1:" +
            std::to_string(points));
}

} // namespace

void add_large_model_comparisons() {
    add({"large/sources", "CPU seconds to ±10%, a port with 1,000 Poisson sources", "one source", "1.3 or less",
         seconds_for_line(1, 1, 1000), seconds_for_line(1, 1), 9});
    add({"large/line", "CPU seconds to ±10%, the last port of a line of 100", "a line of 3", "10 or less; goal 2",
         seconds_for_line(100, 3), seconds_for_line(3, 3), 3});
    add({"large/disks", "CPU seconds to ±10%, 20,000 disks with a process each", "one process for all",
         "10 or less; goal 2", seconds_for_disks("true"), seconds_for_disks("false"), 3});
    add({"large/check", "Seconds for `ramify check`, 10,000 nodes", "1,000 nodes", "15 or less",
         timed_on_line(10'000, "%e", "check line.json"), timed_on_line(1000, "%e", "check line.json"), 3});
    add({"large/sweep", "Peak kB of a sweep on 20 nodes, 60 points", "6 points", "about 1", kilobytes_for_sweep(60),
         kilobytes_for_sweep(6), 1});
}

} // namespace bench
