#pragma once

// How busy the nodes of a network are, from the mean rates of its sources.

#include "models/network/network_parts.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace ramify::detail {

struct Overload {
    std::string_view node;
    double load;
    bool is_of_frames; // their bytes would fit its gate, but the whole frames do not
};

/// A node without a bound that gets more than it can send, if there is one.
std::optional<Overload> find_overload(const NetworkParts& parts);

/// Lines for `check`.
std::string busiest_links_text(const NetworkParts& parts);

} // namespace ramify::detail
