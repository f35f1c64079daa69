#pragma once

// The naming of measures, the checking of options and the small sums which all network components share.

#include "kernel/processes/rounding.hpp"

#include <ramify/errors.hpp>
#include <ramify/network/node.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

/// The name of a part's measure or observable.
inline std::string name_in(std::string_view part, std::string_view name) {
    return part.empty() ? std::string{name} : std::string{part} + "_" + std::string{name};
}

inline double amount_of(const net::Packet& packet, net::Unit unit) {
    return unit == net::Unit::packets ? 1 : static_cast<double>(packet.bytes);
}

/// A node that lists no classes gives each the defaults.
inline const net::ClassOptions& class_options(const net::NodeOptions& node, int priority) {
    static const net::ClassOptions defaults;
    return node.classes.empty() ? defaults : node.classes[static_cast<std::size_t>(priority)];
}

inline net::Occupancy together(const net::Occupancy& one, const net::Occupancy& other) {
    return {one.packets + other.packets, one.bytes + other.bytes};
}

// These are of the buffer in the options of a node or a class.

bool has_bound(const auto& options) {
    return options.packets != unbounded || options.bytes != HUGE_VAL;
}

bool fits(const net::Packet& packet, const net::Occupancy& held, const auto& options) {
    return held.packets < options.packets && held.bytes + packet.bytes <= options.bytes;
}

double fill_of(const net::Occupancy& held, const auto& options) {
    return std::max(options.packets == unbounded ? 0 : static_cast<double>(held.packets) / options.packets,
                    held.bytes / options.bytes);
}

/// Refuses a part's options unless they are `valid`.
inline void require(bool valid, std::string_view kind, std::string_view part, std::string_view rule) {
    if (!valid) {
        throw InputError{std::string{kind} + " \"" + std::string{part} + "\" " + std::string{rule}};
    }
}

/// Published tables round their probabilities, so a small gap is allowed.
inline void require_sum_of_one(const std::vector<double>& chances, const std::string& what) {
    const double sum = std::accumulate(chances.begin(), chances.end(), 0.0);
    if (!(std::abs(sum - 1) <= 1e-4) || std::ranges::min(chances) < 0) {
        std::ostringstream text;
        text << what << " add up to " << sum << "; they must be 0 or more and add up to 1";
        throw InputError{text.str()};
    }
}

} // namespace ramify::detail
