#include "runner/run/transport.hpp"

#include <stdexcept>

namespace ramify::detail {

std::unique_ptr<Transport> open_transport() {
    throw std::runtime_error{"this program was built without MPI, so each rank would repeat the same run. Install Open "
                             "MPI's headers (libopenmpi-dev) and build it again, or use --shard and merge."};
}

} // namespace ramify::detail
