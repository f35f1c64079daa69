// Warms a plant up once, and asks 100 times how its next 1000 hours could go.

#include "machine_repair.hpp"

#include <cstdio>

int main() {
    ramify::Simulation<examples::MachineRepair> plant;
    plant.run_until(10'000);
    const ramify::Snapshot warm = plant.snapshot();

    int all_working = 0;
    for (std::uint64_t branch = 0; branch < 100; ++branch) {
        plant.branch(warm, branch);
        plant.run_until(11'000);
        all_working += plant.model().importance() == 0 ? 1 : 0;
    }
    std::printf("Every machine worked at the end of %d of 100 branches.\n", all_working);
}
