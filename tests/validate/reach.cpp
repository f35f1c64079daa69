#include "tests/support/running.hpp"
#include "tests/validate/studies.hpp"

#include <ramify/models/atm_tandem.hpp>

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

/// The largest delay d for which P(delay >= d) has a relative half-width under 1, and the largest that is trusted.
std::pair<double, double> reach_of(const Row& row, const std::vector<std::string>& method) {
    Value scenario = scenario_from(
        row.system == 1
            ? R"({"parameters": {"buffer": 500}, "stop": {"events": 4e8}})"
            : R"({"parameters": {"buffer": 200, "background": {"sources": 10, "mean_rate": 0.065}}, "stop": {"events": 1e8}})",
        method);
    scenario["model"] = "test";
    scenario["parameters"]["switches"] = row.switches;
    scenario["above"] = row.paper.back() - 1;
    const Value result = run(registry_of<ramify::models::AtmTandem>(), scenario, all_cores());
    double largest = 0;
    for (const Value& point : member(result, "measures.delay.tail").items()) {
        const Value& width = member(point, "relative_half_width");
        largest = width != Value{} && width.number() < 1 ? number(point, "above") + 1 : largest;
    }
    return {largest, member(result, "measures.delay.trusted_up_to").number()};
}

} // namespace

bool reach() {
    std::puts(
        "| System | Switches | PSIF | EIF 1 | EIF 2 | `auto` | `auto`, trusted up to |\n|---|---|---|---|---|---|---|");
    bool held = true;
    for (const Row& row : rows) {
        const auto [automatic, trusted] = reach_of(row, {});
        std::printf("| %d | %d |", row.system, row.switches);
        for (const std::string function : {"psif", "eif1", "eif2"}) {
            std::printf(" %.0f |", reach_of(row, {"method=dpr", "importance=" + function}).first);
        }
        std::printf(" %.0f | %.0f |\n", automatic, trusted);
        held = held && automatic >= row.paper.back();
    }
    return held;
}

} // namespace validation
