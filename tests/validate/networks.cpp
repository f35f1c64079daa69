// The shipped scenarios of today's networks: each must reach 1e-8 or less, to ±20%, in two CPU minutes.

#include "tests/support/running.hpp"
#include "tests/validate/studies.hpp"

#include <ramify/models/network_model.hpp>

#include <array>
#include <cstdio>

bool validation::networks() {
    using namespace testing;
    constexpr std::array names{"tsn", "radio", "dctcp", "policed-port"};
    constexpr std::size_t seeds = 3;
    std::array<Value, names.size() * seeds> results;
    on_all_cores(static_cast<int>(results.size()), [&](int number) {
        const auto index = static_cast<std::size_t>(number);
        const Value scenario =
            shipped_scenario(names[index / seeds], {"seed=" + std::to_string(1 + index % seeds),
                                                    "folder=" RAMIFY_SOURCE_DIR "/examples/scenarios"});
        results[index] = run(registry_of<ramify::models::Network>(), scenario);
    });
    std::puts("| Scenario | Seed | Estimate | Half-width | Converged | CPU seconds |\n|---|---|---|---|---|---|");
    bool held = true;
    for (std::size_t index = 0; index < results.size(); ++index) {
        const Value& result = results[index];
        const double estimate = member(result, "estimate").number();
        // Each run has one thread, and the other runs' time would count toward the process's CPU seconds.
        std::printf("| `%s` | %zu | %.2e | %.0f%% | %s | %.0f |\n", names[index / seeds], 1 + index % seeds, estimate,
                    100 * member(result, "relative_half_width").number(), is_true(result, "converged") ? "yes" : "no",
                    number(result, "wall_seconds"));
        held = held && is_true(result, "converged") && estimate <= 1e-8;
    }
    return held;
}
