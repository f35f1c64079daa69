#pragma once

// Shares a run's batches among the ranks of an MPI job.

#include "runner/run/transport.hpp"
#include "runner/scenario/scenario.hpp"
#include "splitting/batches/batch.hpp"

#include <atomic>
#include <memory>
#include <string>
#include <vector>

namespace ramify::detail {

inline constexpr int most_threads = 4096;

/// This process's share of the cores that it may use, if `processes` divide the machine.
int usable_cores(int processes = 1);

/// Must end the program. It is given the message about a model that is stuck in an event.
using StuckHandler = void (*)(const std::string&);

/// The ranks that a launcher started. Rank 0 leads: it reads, calibrates and writes, and each thread of the other ranks
/// is a lane to which it hands batches. Without one there is only the leader.
class Cluster {
public:
    /// If the tasks have different `own_part`s, each works alone. So does a shard that cannot reach the others; any
    /// other task then throws.
    Cluster(const std::string& own_part, bool is_shard);
    ~Cluster();
    Cluster(const Cluster&) = delete;
    Cluster& operator=(const Cluster&) = delete;

    [[nodiscard]] bool leads() const { return is_alone_ || transport_->rank() == 0; }

    /// This rank's share of the cores that it may use.
    [[nodiscard]] int default_threads() const;

    /// For the other ranks: runs batches until the leader is done.
    void serve(const Registry& registry, int threads, StuckHandler on_stuck);

    [[nodiscard]] std::size_t lanes() const { return lanes_.size(); }

    /// Sets what the coming batches simulate. `problem` is the scenario's, as calibration has left it.
    void assign(const Scenario& scenario, const Problem& problem, const Value& plan);

    /// Has a lane run a batch, and waits for it. Only one thread may use a lane.
    Summary run(std::size_t lane, const Batch& batch, const std::atomic<bool>& cancelled);

    /// What the lanes have spent so far.
    [[nodiscard]] double cpu_seconds() const { return cpu_seconds_; }

private:
    struct Lane {
        int rank, tag;
        bool is_assigned = false;
    };

    bool ranks_differ(const std::string& own_part);

    Launch launch_;
    std::unique_ptr<Transport> transport_;
    bool is_alone_ = true;
    std::vector<Lane> lanes_;
    std::string assignment_;
    std::atomic<double> cpu_seconds_ = 0;
    bool has_served_ = false;
};

} // namespace ramify::detail
