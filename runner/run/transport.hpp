#pragma once

// The few MPI calls that a cluster needs, behind an interface that can be built without MPI.

#include "runner/run/launcher.hpp"

#include <memory>
#include <optional>
#include <string>

namespace ramify::detail {

/// Messages between the ranks that mpirun started. Any thread may call it; messages with one tag stay in order.
class Transport {
public:
    Transport() = default;
    Transport(const Transport&) = delete;
    Transport& operator=(const Transport&) = delete;
    virtual ~Transport() = default;

    [[nodiscard]] virtual int rank() const = 0;
    [[nodiscard]] virtual int ranks() const = 0;

    virtual void send(int to, int tag, const std::string& message) = 0;
    virtual std::optional<std::string> try_receive(int from, int tag) = 0;
};

/// Null if the program's MPI cannot reach the other tasks.
std::unique_ptr<Transport> open_transport(const Launch& launch);

/// What the program was built with, as in "with Open MPI" or "without MPI".
const char* built_with();

} // namespace ramify::detail
