#pragma once

// Node: a place in a network where packets queue and are sent on.

#include <ramify/network/port.hpp>
#include <ramify/network/scheduler.hpp>

#include <optional>
#include <string_view>

namespace ramify::net {

/// Who enters a slotted node first, of the packets that arrive in one slot.
enum class SlotOrder : std::uint8_t { random, forwarded_first, forwarded_last };

struct NodeOptions {
    double rate = HUGE_VAL; ///< Of the link, in bits per unit of time. Give this or `service`.
    Variable service{};     ///< The time to send a packet of any size.
    int packets =
        unbounded; ///< The buffer. A packet takes space until it is wholly sent, and is dropped if it does not fit.
    double bytes = HUGE_VAL;
    bool priorities =
        false;      ///< Send flows of lower priority number first, without preemption; else first come first served.
    Time delay = 0; ///< On the link, after sending.
    /// Makes the node work in whole slots: first a packet leaves, then those that arrived enter in this order.
    std::optional<SlotOrder> slotted{};
    int turn =
        1; ///< Of a slotted node within a slot. It must be later than that of the sources and nodes that feed it.
    Measures measures = Measures::tails;
    std::string_view observable{}; ///< Another name for NAME_queue.

    // A slotted node takes none of the following.
    std::vector<ClassOptions> classes{}; ///< By priority. If there are any, each flow's must be among them.
    Scheduler* scheduler = nullptr;      ///< In place of `priorities`.
    std::vector<Admission*> admission{};
    std::optional<TokenBucket> shaper{}; ///< For all classes together. A packet may start when it has its tokens.
    Gates gates{};
    LinkErrors errors{};
    std::optional<Outages> outages{};
    double overhead = 0; ///< Bytes that each packet adds on a link with a `rate`, and not in a buffer.
};

/// A buffer and the link that drains it.
///
/// Measures: NAME_loss, NAME_delay, NAME_jitter, NAME_occupancy. Observables: NAME_queue (packets waiting), NAME_bytes
/// if it has a rate, NAME_classK for each priority K that it meets, and the states of its shapers and its link.
class Node : detail::InArena {
public:
    Node(std::string_view name, const NodeOptions& options);
    ~Node();

    [[nodiscard]] std::string_view name() const;
    [[nodiscard]] int packets() const;
    [[nodiscard]] int waiting() const;
    [[nodiscard]] double bytes() const;
    /// The share of the buffer that is taken; 0 if it has no bound.
    [[nodiscard]] double fill() const;
    /// The time that a packet of this priority would wait if it came now, as far as the packets here tell.
    [[nodiscard]] Time backlog(int priority) const;

private:
    friend detail::PartAccess;

    Owned<detail::Port> port_;
};

} // namespace ramify::net
