#include "runner/run/schedule.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

constexpr std::uint64_t batches_of_a_size = 1024;
constexpr std::uint64_t most_doublings = 8;

/// So that a short run too has some for every thread or shard.
constexpr std::uint64_t least_batches = 64;

std::uint64_t doublings_of(std::uint64_t batch) {
    return std::min(batch / batches_of_a_size, most_doublings);
}

} // namespace

Schedule::Schedule(std::uint64_t size, std::optional<std::uint64_t> replications, Shard shard)
    : replications_(replications.value_or(UINT64_MAX)),
      size_(std::max<std::uint64_t>(1, std::min(size, replications_ / least_batches))) {
    if (!replications) {
        offset_ = shard.index * most_batches;
        return;
    }
    const auto boundary = [&](std::uint64_t part) {
        return first_batch_from(replications_ / shard.count * part + replications_ % shard.count * part / shard.count);
    };
    begin_ = boundary(shard.index);
    end_ = boundary(shard.index + 1);
}

std::uint64_t Schedule::growth_of(std::uint64_t batch) {
    return std::uint64_t{1} << doublings_of(batch);
}

std::uint64_t Schedule::first_of(std::uint64_t batch) const {
    const std::uint64_t of_this_size = batch - doublings_of(batch) * batches_of_a_size;
    const std::uint64_t growth = growth_of(batch);
    return std::min(replications_, size_ * (batches_of_a_size * (growth - 1) + of_this_size * growth));
}

std::uint64_t Schedule::first_batch_from(std::uint64_t replication) const {
    std::uint64_t low = 0;
    for (std::uint64_t high = most_batches; low < high;) {
        if (const std::uint64_t middle = (low + high) / 2; first_of(middle) < replication) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

} // namespace ramify::detail
