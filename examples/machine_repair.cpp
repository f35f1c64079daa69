#include "machine_repair.hpp"

#include <ramify/program.hpp>

int main(int argc, char** argv) {
    return ramify::Program{}.model<examples::MachineRepair>("machine-repair").run(argc, argv);
}
