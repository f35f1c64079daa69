#pragma once

// Reads the values that the parts of a network have in common: amounts, distributions and token buckets.

#include "kernel/values/amounts.hpp"
#include "kernel/values/placed.hpp"

#include <ramify/network.hpp>

namespace ramify::models {

using detail::Amount, detail::at_place, detail::Dimension, detail::parse_amount, detail::read_amount;

double read_or(const Parameters& from, std::string_view key, Dimension dimension, double fallback,
               std::string_view about);
double read_positive(const Parameters& from, std::string_view key, Dimension dimension, std::string_view about);
int whole_packets(const Parameters& from, std::string_view key, double count);

/// Unlike `group` and `groups`, these add nothing to a result's scenario if the key is left out.
std::optional<Parameters> optional_group(const Parameters& from, std::string_view key, std::string_view about);
std::vector<Parameters> optional_groups(const Parameters& from, std::string_view key, std::string_view about);

struct Size {
    double value;
    net::Unit unit;
};

/// In packets or in bytes.
Size read_size(const Parameters& from, std::string_view key, std::string_view about);

/// A fixed amount, or an object that names a distribution.
net::Variable read_variable(const Parameters& parent, std::string_view key, Dimension dimension, double fallback,
                            std::string_view about);

std::optional<net::TokenBucket> read_bucket(const Parameters& parent, std::string_view key, std::string_view about);

} // namespace ramify::models
