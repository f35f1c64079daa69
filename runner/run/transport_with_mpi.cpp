#include "runner/run/transport.hpp"

#include <mpi.h>

#include <chrono>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace ramify::detail {
namespace {

/// MPI's own waits keep a core busy and would hold the lock, so nothing here blocks in MPI for a partner.
class MpiTransport final : public Transport {
public:
    MpiTransport() {
        int support = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &support);
        if (support < MPI_THREAD_SERIALIZED) {
            throw std::runtime_error{"this MPI library does not support threads"};
        }
        MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
        MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
    }
    ~MpiTransport() override { MPI_Finalize(); }

    [[nodiscard]] int rank() const override { return rank_; }
    [[nodiscard]] int ranks() const override { return ranks_; }

    void send(int to, int tag, const std::string& message) override {
        std::unique_lock lock{mutex_};
        MPI_Request request{};
        MPI_Isend(message.data(), static_cast<int>(message.size()), MPI_BYTE, to, tag, MPI_COMM_WORLD, &request);
        finish(request, lock);
    }

    std::optional<std::string> try_receive(int from, int tag) override {
        std::unique_lock lock{mutex_};
        int has_come = 0;
        MPI_Status status{};
        // A probe that finds nothing fetches what has arrived, and the next one sees it.
        for (int probe = 0; probe < 2 && has_come == 0; ++probe) {
            MPI_Iprobe(from, tag, MPI_COMM_WORLD, &has_come, &status);
        }
        if (has_come == 0) {
            return std::nullopt;
        }
        int size = 0;
        MPI_Get_count(&status, MPI_BYTE, &size);
        std::string message(static_cast<std::size_t>(size), '\0');
        MPI_Request request{};
        MPI_Irecv(message.data(), size, MPI_BYTE, from, tag, MPI_COMM_WORLD, &request);
        finish(request, lock);
        return message;
    }

private:
    static void finish(MPI_Request& request, std::unique_lock<std::mutex>& lock) {
        for (int done = 0; MPI_Request_get_status(request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
            lock.unlock();
            std::this_thread::sleep_for(std::chrono::microseconds{20});
            lock.lock();
        }
        MPI_Wait(&request, MPI_STATUS_IGNORE);
    }

    std::mutex mutex_;
    int rank_ = 0, ranks_ = 1;
};

#ifdef OPEN_MPI
constexpr bool is_open_mpi = true;
#else
constexpr bool is_open_mpi = false;
#endif

} // namespace

std::unique_ptr<Transport> open_transport(const Launch& launch) {
    if (!launch.offers_mpi || (is_open_mpi && launch.is_hydra)) {
        return nullptr;
    }
    // Under a launcher that it does not know, MPI takes each task for a whole job.
    auto transport = std::make_unique<MpiTransport>();
    return transport->ranks() > 1 ? std::move(transport) : nullptr;
}

const char* built_with() {
    return is_open_mpi ? "with Open MPI" : "with MPICH or its like";
}

} // namespace ramify::detail
