#pragma once

// Finds out from the environment whether mpirun, mpiexec or srun has started this program as one of several tasks.

#include <string>

namespace ramify::detail {

struct Launch {
    std::string launcher; // for messages
    int tasks = 1;
    int tasks_here = 1;      // on this machine
    bool offers_mpi = false; // it gives MPI a way to find the other tasks
    bool is_hydra = false;   // MPICH's, which Open MPI cannot use
};

/// One task if RAMIFY_ALONE is set.
Launch find_launch();

} // namespace ramify::detail
