#pragma once

// The options of a node's port: its classes, its gates, and the faults of its link.

#include <ramify/network/admission.hpp>
#include <ramify/network/variable.hpp>

#include <optional>
#include <vector>

namespace ramify::net {

/// For the packets of one priority. The node's own buffer, admission and shaper apply as well.
struct ClassOptions {
    int packets = unbounded; ///< Its buffer, which counts the packet being sent.
    double bytes = HUGE_VAL;
    std::vector<Admission*> admission{};
    double idle_slope = 0; ///< In bits per unit of time. Above 0, it turns on the credit-based shaper of IEEE 802.1Qav.
    std::optional<TokenBucket> shaper{}; ///< The first packet waits for its tokens.

    [[nodiscard]] bool is_shaped() const { return idle_slope != 0 || shaper; }
};

/// The time-aware gates of IEEE 802.1Qbv. The entries follow each other for ever.
struct Gates {
    struct Entry {
        Time duration = 0;
        std::vector<int> open{}; ///< The classes that may be sent.
    };

    std::vector<Entry> entries{};
    Time offset = 0; ///< A time at which the first entry begins.
    /// No packet starts this close to the closing of its gate. By default, none starts that would end after it.
    std::optional<Time> guard_band{};
};

struct LinkState {
    Time stay = HUGE_VAL;      ///< The mean, if there are other states. Stays are exponential, and states take turns.
    double probability = 0;    ///< That a sending which ends in this state fails.
    double bit_error_rate = 0; ///< It also fails if any of its bits is wrong.
};

struct LinkErrors {
    std::vector<LinkState> states{};
    int attempts = 1; ///< A failed sending is repeated at once, up to this many in all. Then the packet is lost.
};

/// The link is up and down in turn.
struct Outages {
    Variable up, down;
    bool loses_packets = false; ///< A sending that ends while it is down fails. Otherwise none starts then.
};

} // namespace ramify::net
