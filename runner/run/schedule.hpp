#pragma once

// Which replications make up each batch, and which batches each shard.

#include <cstdint>
#include <optional>

namespace ramify::detail {

/// One of several programs that divide a run's replications. They count from 0.
struct Shard {
    std::uint64_t index = 0, count = 1;

    void fields(auto& io) { io("index", index)("count", count); }
};

/// Divides a run's replications into numbered batches, and those among shards. It depends on nothing else, so neither
/// does the result. Batches grow as the run goes on, so that a long one sends few messages between machines.
class Schedule {
public:
    /// The first batches have `size` replications at most.
    Schedule(std::uint64_t size, std::optional<std::uint64_t> replications, Shard shard);

    /// The shard's batches.
    [[nodiscard]] std::uint64_t begin() const { return begin_; }
    [[nodiscard]] std::uint64_t end() const { return end_; }

    [[nodiscard]] std::uint64_t first_of(std::uint64_t batch) const;
    [[nodiscard]] std::uint64_t size_of(std::uint64_t batch) const { return first_of(batch + 1) - first_of(batch); }

    /// How many times larger `batch` is than the first.
    [[nodiscard]] static std::uint64_t growth_of(std::uint64_t batch);

    /// Without a number of replications, each shard has a sequence of its own, and this tells them apart. Else 0.
    [[nodiscard]] std::uint64_t offset() const { return offset_; }

private:
    static constexpr std::uint64_t most_batches = std::uint64_t{1} << 32U;

    [[nodiscard]] std::uint64_t first_batch_from(std::uint64_t replication) const;

    std::uint64_t replications_, size_;
    std::uint64_t begin_ = 0, end_ = most_batches, offset_ = 0;
};

} // namespace ramify::detail
