#include "runner/run/launcher.hpp"

#include <algorithm>
#include <cstdlib>

namespace ramify::detail {
namespace {

bool is_set(const char* name) {
    return std::getenv(name) != nullptr;
}

int count_in(const char* name) {
    const char* const text = std::getenv(name);
    return text != nullptr ? static_cast<int>(std::clamp(std::strtol(text, nullptr, 10), 1L, 1'000'000L)) : 1;
}

} // namespace

Launch find_launch() {
    if (is_set("RAMIFY_ALONE")) {
        return {};
    }
    // A launcher of MPI may itself run under Slurm, so those come first.
    if (is_set("OMPI_COMM_WORLD_SIZE")) {
        return {"Open MPI's mpirun", count_in("OMPI_COMM_WORLD_SIZE"), count_in("OMPI_COMM_WORLD_LOCAL_SIZE"), true};
    }
    if (is_set("PMI_SIZE") && (is_set("MPI_LOCALNRANKS") || !is_set("SLURM_STEP_NUM_TASKS"))) {
        return {"MPICH's mpiexec", count_in("PMI_SIZE"), count_in("MPI_LOCALNRANKS"), true, true};
    }
    // A batch script has SLURM_NTASKS too, but is no step and runs only once.
    const char* const task = std::getenv("SLURM_PROCID");
    const bool is_step = is_set("SLURM_STEP_ID") || (task != nullptr && std::string_view{task} != "0");
    const int tasks =
        is_set("SLURM_STEP_NUM_TASKS") || !is_step ? count_in("SLURM_STEP_NUM_TASKS") : count_in("SLURM_NTASKS");
    return {"srun", tasks, count_in("SLURM_STEP_TASKS_PER_NODE"), is_set("PMIX_RANK") || is_set("PMI_SIZE")};
}

} // namespace ramify::detail
