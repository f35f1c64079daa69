#pragma once

// How many events each shipped scenario, and a few problems of each kind, may take to converge. Events do not depend on
// the machine, so a change that slows an answer shows here. Each ceiling is about twice what was last measured.

#include "runner/io/json.hpp"
#include "tests/support/running.hpp"
#include "tests/support/shell.hpp"

#include <array>
#include <cmath>

namespace testing {

struct Ceiling {
    const char* command;
    double events;

    /// `make test` runs these, and `make validate` all.
    [[nodiscard]] bool is_quick() const { return events <= 1e7; }
};

inline constexpr std::array ceilings{
    // Gradual build-ups
    Ceiling{"ramify run tandem.json --precision 0.1", 1e7},
    Ceiling{"ramify run tandem.json --precision 0.1 --set parameters.capacity=16 --set measure=last_overflow", 1e7},
    // Rare steps
    Ceiling{"storage_array run storage-array --precision 0.1", 1e7},
    Ceiling{"ramify run rare-batch.json", 1e7},
    // Large draws
    Ceiling{"ramify run lognormal-service.json --precision 0.25", 1e7},
    Ceiling{"ramify run output-switch.json --method auto --precision 0.1", 1e7},
    // The shipped scenarios
    Ceiling{"ramify run atm-system1.json", 1e8},
    Ceiling{"ramify run atm-system2.json", 5e7},
    Ceiling{"ramify run dctcp.json", 5e8},
    Ceiling{"ramify run deadline.json", 5e7},
    Ceiling{"ramify run incast.json", 7e8},
    Ceiling{"ramify run io-switch.json", 2e7},
    Ceiling{"ramify run jitter-system1.json", 6e5},
    Ceiling{"ramify run jitter-system2.json", 5e6},
    Ceiling{"ramify run jitter-system3.json", 6e6},
    Ceiling{"ramify run output-switch.json", 2.5e6},
    Ceiling{"ramify run policed-port.json", 4e7},
    Ceiling{"ramify run radio.json", 5e6},
    Ceiling{"ramify run tandem.json", 1.1e8},
    Ceiling{"ramify run tsn.json", 3e7},
    Ceiling{"ramify run vc-case1.json", 1.1e9},
    Ceiling{"ramify run vc-case2.json", 7e8},
    Ceiling{"ramify run vc-case3.json", 1e9},
    Ceiling{"ramify run vc-case4.json", 5e9},
    Ceiling{"ramify run vc-example.json", 4e8},
    Ceiling{"ramify run voice-figure2.json", 5e8},
    Ceiling{"ramify run voice-figure3.json", 1.7e8},
    Ceiling{"ramify run voice-figure4.json", 2.5e8},
};

/// The geometric mean over three seeds of a quick problem, or the events of one. Infinite unless each run converges.
inline double events_to_answer(const Ceiling& ceiling) {
    const Shell shell;
    static_cast<void>(shell.run(R"(cp "$SOURCE"/examples/scenarios/* .)"));
    const auto port_with = [](const std::string& service, const std::string& more_flows, const std::string& aim) {
        return R"({"model": "network", "stop": {"precision": 0.1}, )" + aim +
               R"(, "parameters": {"nodes": [{"name": "port", "buffer": "40 packets", "service": )" + service +
               R"(}], "flows": [{"name": "data", "route": ["port"], "source": {"rate": "500 packets/s"}})" +
               more_flows + "]}}";
    };
    shell.write(
        "rare-batch.json",
        port_with(R"({"distribution": "exponential", "mean": "1 ms"})",
                  R"(, {"name": "dump", "route": ["port"], "source": {"rate": "1e-6 packets/s", "batch_size": 60}})",
                  R"("measure": "port_loss")"));
    shell.write("lognormal-service.json", port_with(R"({"distribution": "lognormal", "mean": "0.5 ms", "shape": 1})",
                                                    "", R"("measure": "port_loss")"));
    const int seeds = ceiling.is_quick() ? 3 : 1;
    double logarithms = 0;
    for (int seed = 1; seed <= seeds; ++seed) {
        const Shell::Outcome outcome =
            shell.run(std::string{ceiling.command} + " --seed " + std::to_string(seed) +
                      " --set stop.seconds=null --set stop.events=" + std::to_string(std::llround(3 * ceiling.events)) +
                      " --threads 1 --quiet --json -");
        logarithms +=
            outcome.status == 0 ? std::log(number(ramify::detail::parse_json(outcome.out), "events")) : HUGE_VAL;
    }
    return std::exp(logarithms / seeds);
}

} // namespace testing
