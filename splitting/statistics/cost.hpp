#pragma once

// Counts the work of a run in events, in total and by factor.

#include "splitting/statistics/add_each.hpp"

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// What some replications took.
struct Cost {
    std::uint64_t replications = 0;
    std::uint64_t events = 0; // on all paths, warm-up included
    std::uint64_t copies = 0;
    double time = 0;
    double copy_work = 0;           // what snapshots, restores and redraws took, counted in events
    std::uint64_t plain_events = 0; // of the main paths, while they were measured: a plain simulation
    std::uint64_t warm_up_events = 0;

    /// A measure of CPU time that is the same on every machine, so that decisions based on it are too.
    [[nodiscard]] double work() const { return static_cast<double>(events) + copy_work; }

    Cost& operator+=(const Cost& other) {
        replications += other.replications;
        events += other.events;
        copies += other.copies;
        time += other.time;
        copy_work += other.copy_work;
        plain_events += other.plain_events;
        warm_up_events += other.warm_up_events;
        return *this;
    }

    void fields(auto& io) {
        io("replications", replications)("events", events)("copies", copies)("time", time)("copy_work", copy_work)(
            "plain_events", plain_events)("warm_up_events", warm_up_events);
    }
};

/// In events. Rough, and measured on the tandem: an event takes about as long as copying a kilobyte.
inline double work_of_copying(std::size_t bytes, std::size_t timers) {
    return static_cast<double>(bytes) / 1000 + static_cast<double>(timers) / 2;
}

/// Where the work went, by factor. Factors within 9% of each other share a row.
class LevelUsage {
public:
    struct Row {
        std::uint64_t visits = 0;
        std::uint64_t events = 0;
        double factor_sum = 0; // over the visits

        [[nodiscard]] double factor() const { return factor_sum / static_cast<double>(visits); }

        Row& operator+=(const Row& other) {
            visits += other.visits;
            events += other.events;
            factor_sum += other.factor_sum;
            return *this;
        }

        void fields(auto& io) { io("visits", visits)("events", events)("factor_sum", factor_sum); }
    };

    void add_visit(double factor, std::uint64_t events) {
        constexpr unsigned shift = 49;
        const std::size_t index = (std::bit_cast<std::uint64_t>(factor) - std::bit_cast<std::uint64_t>(1.0)) >> shift;
        if (index >= rows_.size()) [[unlikely]] {
            rows_.resize(index + 1);
        }
        rows_[index] += {1, events, factor};
    }

    LevelUsage& operator+=(const LevelUsage& other) {
        add_each(rows_, other.rows_);
        return *this;
    }

    [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

    void fields(auto& io) { io("rows", rows_); }

private:
    std::vector<Row> rows_;
};

} // namespace ramify::detail
