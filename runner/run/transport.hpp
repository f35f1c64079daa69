#pragma once

// The few MPI calls that a cluster needs, behind an interface that can be built without MPI.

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

/// Throws if the program was built without MPI.
std::unique_ptr<Transport> open_transport();

} // namespace ramify::detail
