#include "tests/support/running.hpp"
#include "tests/validate/studies.hpp"

#include <ramify/models/atm_tandem.hpp>

#include <algorithm>
#include <array>
#include <cstdio>

namespace validation {
namespace {

using namespace testing;

struct Row {
    int system, switches;
    std::array<int, 3> paper; // PSIF, EIF 1, EIF 2
};

constexpr std::array rows{Row{1, 2, {525, 800, 1000}}, Row{1, 5, {625, 844, 1400}}, Row{2, 5, {650, 850, 1000}},
                          Row{2, 10, {1035, 1516, 1700}}, Row{2, 15, {1200, 1720, 2200}}};

constexpr int seeds = 5;

struct Reach {
    double largest = 0; // the delay d up to which P(delay >= d) has a relative half-width under 1
    double trusted = 0;
    double pilot_slots = 0;
};

Reach reach_of(const Row& row, int seed, const std::vector<std::string>& method) {
    const auto registry = registry_of<ramify::models::AtmTandem>();
    Value scenario = scenario_from(
        row.system == 1
            ? R"({"parameters": {"buffer": 500}, "stop": {"events": 4e8}})"
            : R"({"parameters": {"buffer": 200, "background": {"sources": 10, "mean_rate": 0.065}}, "stop": {"events": 1e8}})",
        method);
    scenario["model"] = "test";
    scenario["parameters"]["switches"] = row.switches;
    scenario["above"] = row.paper.back() - 1;
    scenario["seed"] = seed;

    // A run of one replication is all pilot. Its plan then gets the whole budget.
    Value calibration = scenario;
    calibration["stop"]["replications"] = 1;
    const Value pilot = run(registry, calibration, all_cores());
    scenario["importance"] = member(pilot, "scenario.importance");
    scenario["method"] = member(pilot, "plan");
    const Value result = run(registry, scenario, all_cores());

    Reach reach{.trusted = member(result, "measures.delay.trusted_up_to").number(),
                .pilot_slots = number(pilot, "events")};
    for (const Value& point : member(result, "measures.delay.tail").items()) {
        const Value& width = member(point, "relative_half_width");
        reach.largest = width != Value{} && width.number() < 1 ? number(point, "above") + 1 : reach.largest;
    }
    return reach;
}

double median(std::vector<Reach> runs, double Reach::* part) {
    std::ranges::sort(runs, {}, part);
    return runs[runs.size() / 2].*part;
}

} // namespace

bool reach() {
    std::puts("| System | Switches | PSIF | EIF 1 | EIF 2 | `auto` | Trusted up to | The pilot's slots |\n"
              "|---|---|---|---|---|---|---|---|");
    bool held = true;
    for (const Row& row : rows) {
        std::printf("| %d | %d |", row.system, row.switches);
        for (const std::string function : {"psif", "eif1", "eif2"}) {
            std::printf(" %.0f |", reach_of(row, 1, {"method=dpr", "importance=" + function}).largest);
        }
        std::vector<Reach> runs;
        for (int seed = 1; seed <= seeds; ++seed) {
            runs.push_back(reach_of(row, seed, {}));
        }
        std::printf(" %.0f | %.0f | %.1e |\n", median(runs, &Reach::largest), median(runs, &Reach::trusted),
                    median(runs, &Reach::pilot_slots));
        held = held && median(runs, &Reach::largest) >= row.paper.back();
    }
    return held;
}

} // namespace validation
