#include "examples/biased_queue.hpp"
#include "examples/machine_repair.hpp"
#include "tests/support/exact.hpp"
#include "tests/support/leaping_queue.hpp"
#include "tests/support/running.hpp"
#include "tests/support/timed_queue.hpp"
#include "tests/support/two_banks.hpp"
#include "tests/validate/studies.hpp"

#include <ramify/models/atm_tandem.hpp>
#include <ramify/models/output_switch.hpp>
#include <ramify/models/tandem.hpp>

#include <algorithm>
#include <cstdio>
#include <mutex>

namespace validation {
namespace {

using namespace testing;

struct Count {
    int converged = 0;
    int covered = 0; // of those that converged
    double ratios = 0;
    double events = 0;
};

/// Runs seeds 1 to `seeds`, each on one thread.
Count count_over_seeds(const ramify::detail::Registry& registry, const Value& scenario, double exact, int seeds) {
    Count count;
    std::mutex mutex;
    on_all_cores(seeds, [&](int index) {
        Value seeded = scenario;
        seeded["seed"] = index + 1;
        const Value result = run(registry, seeded);
        const std::scoped_lock lock{mutex};
        count.events += number(result, "events");
        if (is_true(result, "converged")) {
            ++count.converged;
            count.covered += covers(result, exact) ? 1 : 0;
            count.ratios += number(result, "estimate") / exact;
        }
    });
    return count;
}

/// A run that does not converge counts as a miss.
bool cover_row(const ramify::detail::Registry& registry, const Value& scenario, double exact) {
    constexpr int seeds = 400;
    const Count count = count_over_seeds(registry, scenario, exact, seeds);
    std::printf("| `%s` | `%s` | %.3g | %d | %.1f%% | %.3f | %.1e |\n", member(scenario, "method").text().c_str(),
                member(scenario, "measure").text().c_str(), exact, count.converged, 100.0 * count.covered / seeds,
                count.ratios / count.converged, count.events / seeds);
    return count.covered >= 0.92 * seeds;
}

bool cover_tandem(const std::string& method, bool hit) {
    const int capacity = method == "mc" ? 5 : hit ? 9 : 12;
    const Value scenario = scenario_from(
        R"({"model": "test", "parameters": {"arrival_rate": 3, "service_rates": [2, 6], "initial": [0, 1]},
            "stop": {"precision": 0.15}})",
        {"method=" + method, hit ? "measure=last_overflow" : "measure=last_full",
         "parameters.capacity=" + std::to_string(capacity)});
    return cover_row(registry_of<ramify::models::Tandem>(), scenario,
                     hit ? tandem_last_overflow(3, {2, 6}, capacity, {0, 1}) : tandem_last_full(3, {2, 6}, capacity));
}

Value hard_tandem(const std::vector<std::string>& assignments) {
    return scenario_from(R"({"model": "test", "measure": "last_full",
        "parameters": {"arrival_rate": 2, "service_rates": [5, 7], "capacity": 22}})",
                         assignments);
}

void print_coverage_head() {
    std::puts("| Method | Measure | Exact | Converged, of 400 | Covered | Mean over exact | Events a run |");
    std::puts("|---|---|---|---|---|---|---|");
}

} // namespace

bool coverage_of_answers() {
    print_coverage_head();
    const auto scenario = [](const std::vector<std::string>& assignments) {
        return scenario_from(R"({"model": "test", "method": "auto", "histories": 0, "stop": {"precision": 0.15}})",
                             assignments);
    };
    return std::ranges::min(
        {cover_row(registry_of<TimedQueue>(),
                   scenario({"measure=sojourn", "tail_probability=1e-6", "stop.precision=0.02"}),
                   TimedQueue::sojourn_exceeded_with(1e-6)),
         cover_row(registry_of<TimedQueue>(), scenario({"measure=overflow"}), TimedQueue::mean_time_to_overflow(30)),
         cover_row(registry_of<TwoBanks>(), scenario({"measure=failure"}),
                   TwoBanks::chain().mean_time_to(TwoBanks::is_down))});
}

bool coverage() {
    print_coverage_head();
    bool held = true;
    for (const char* method : {"mc", "restart", "multilevel", "dpr", "learned", "auto"}) {
        held = cover_tandem(method, false) && held;
    }
    for (const char* method : {"mc", "restart", "multilevel", "dpr", "learned", "auto", "fixed-effort", "ams"}) {
        held = cover_tandem(method, true) && held;
    }
    const auto sampled = [](const std::string& keys) {
        return scenario_from(R"({"model": "test", "method": "importance-sampling", "stop": {"precision": 0.1}, )" +
                             keys + "}");
    };
    held =
        cover_row(
            registry_of<ramify::models::OutputSwitch>(),
            sampled(
                R"("measure": "cell_loss", "parameters": {"ports": 16, "load": 0.8, "speedup": 16, "output_buffer": 30})"),
            output_switch_loss(16, 0.8, 16, 30)) &&
        held;
    held = cover_row(registry_of<examples::BiasedQueue>(),
                     sampled(R"("measure": "overflow", "parameters": {"capacity": 20})"), 1 / (std::pow(2, 20) - 1)) &&
           held;
    return cover_row(registry_of<ramify::models::Tandem>(), hard_tandem({"method=learned", "stop.precision=0.15"}),
                     tandem_last_full(2, {5, 7}, 22)) &&
           held;
}

bool poor_importance() {
    std::puts("| Problem | Seeds | Refused | Converged and covers | Converged and misses | Mean over exact "
              "|\n|---|---|---|---|---|---|");
    const auto misses = [](const char* name, const ramify::detail::Registry& registry, const Value& scenario,
                           double exact) {
        constexpr int seeds = 40;
        const Count count = count_over_seeds(registry, scenario, exact, seeds);
        std::printf("| %s | %d | %d | %d | %d | %s |\n", name, seeds, seeds - count.converged, count.covered,
                    count.converged - count.covered,
                    count.converged == 0 ? "" : std::to_string(count.ratios / count.converged).substr(0, 5).c_str());
        return count.converged - count.covered;
    };
    const int on_tandem =
        misses("tandem 2; 5, 7 at 22, `dpr` on `queue2`, ±40%", registry_of<ramify::models::Tandem>(),
               hard_tandem({"method=dpr", "importance=queue2", "stop.precision=0.4", "stop.events=1e8"}),
               tandem_last_full(2, {5, 7}, 22));
    const int on_plant = misses(
        "machine repair, `auto` from the number of failed machines, ±20%", registry_of<examples::MachineRepair>(),
        scenario_from(R"({"model": "test", "parameters": {"shape": 1}, "stop": {"precision": 0.2, "events": 3e8}})"),
        Plant{{{5, 4, 200, 1}, {4, 3, 1000, 2}, {8, 7, 100, 1}}}.unavailability());
    const int on_batches =
        misses("geometric batches, `dpr` on the length, ±20%", registry_of<LeapingQueue>(),
               scenario_from(R"({"model": "test", "method": "dpr", "stop": {"precision": 0.2, "events": 3e7}})"),
               LeapingQueue::exact_above(0.3, 30));
    const int on_switches = misses(
        "two switches above 200, `dpr` on `eif1`, ±10%", registry_of<ramify::models::AtmTandem>(),
        scenario_from(R"({"model": "test", "measure": "delay", "above": 200, "method": "dpr", "importance": "eif1",
                          "stop": {"precision": 0.1, "events": 1e9}})"),
        8.906e-6); // ±1.7%, from a separate simulator
    // Right intervals miss 2 of 40 on average, and more than 6 once in 300 studies.
    return on_tandem <= 2 && std::max({on_plant, on_batches, on_switches}) <= 6;
}

} // namespace validation
