#pragma once

// Reads a measured distribution from a table.

#include "kernel/values/units.hpp"

#include <ramify/network/trace.hpp>

namespace ramify::detail {

struct MeasuredDistribution {
    Empirical law;
    std::size_t rows;
};

/// What the values count.
struct ValueUnit {
    std::optional<double> given;        // in seconds or bytes
    std::optional<Dimension> dimension; // if it is known, the heading may say
};

/// These are `net::read_values` and `net::read_cumulative`.
MeasuredDistribution values_in_file(const std::string& path, ValueUnit unit, const net::TableOptions& options);
MeasuredDistribution cumulative_in_file(const std::string& path, ValueUnit unit, const net::TableOptions& options);

} // namespace ramify::detail
