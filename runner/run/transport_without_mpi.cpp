#include "runner/run/transport.hpp"

namespace ramify::detail {

std::unique_ptr<Transport> open_transport(const Launch& /*launch*/) {
    return nullptr;
}

const char* built_with() {
    return "without MPI";
}

} // namespace ramify::detail
