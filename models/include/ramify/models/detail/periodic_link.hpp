#pragma once

// The arithmetic of a link that periodic sources share, for the model `cbr-jitter`.

#include <ramify/kernel.hpp>

#include <cstdint>
#include <vector>

namespace ramify::detail {

/// A link shared by periodic sources, in whole numbers so that equal times compare equal.
struct PeriodicLink {
    /// Sources that send `burst` cells, `spacing` slots apart, once a `period`.
    struct Class {
        int count, period, spacing, burst;

        /// Adds one source's cells to the slots from 0 on.
        void add_cells(int start, std::span<int> cells) const;
    };

    /// Reads the scenario's parameters, and refuses rates that give no whole periods or overload the link.
    PeriodicLink();

    /// The gaps between the target's departures, in its periods, given the cells of each slot of a super-period.
    void find_gaps(std::span<const int> cells, std::span<double> gaps) const;

    std::vector<Class> classes;
    int target_period = 0;
    int super_period = 0;
    std::int64_t slot_work = 0, cell_work = 0; // a slot and a service, in one unit of time
};

} // namespace ramify::detail
