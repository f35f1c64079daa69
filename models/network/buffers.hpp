#pragma once

// Admission at a node that has more than one plain buffer: the buffers of its classes, and its policies.

#include "models/network/queues.hpp"

#include <ramify/network/node.hpp>

namespace ramify::detail {

class Buffers {
public:
    using Verdict = net::Admission::Verdict;

    static bool are_needed(const net::NodeOptions& options) {
        return !options.classes.empty() || !options.admission.empty();
    }

    Buffers(std::string_view node, const net::NodeOptions& options, const Queues& queues);

    void add_class(std::string_view node, int priority);

    /// Every policy is asked, since it may count what it sees.
    [[nodiscard]] Verdict judge(const net::Packet& packet) const;

    /// Call these once the queues have changed.
    void on_entered(const net::Packet& packet);
    void on_left(const net::Packet& packet);

    [[nodiscard]] bool bound(int priority) const;

    /// How near the class is to dropping every packet, from 0 to about 1, if it gets `more` than it holds.
    [[nodiscard]] double fill(int priority, const net::Occupancy& more) const;

private:
    [[nodiscard]] net::Occupancy held_by(int priority) const;

    /// Calls `visit(policy, what its node or class holds)` for each that a packet of this priority meets.
    void for_each_policy(int priority, const auto& visit) const;

    const net::NodeOptions& options_;
    const Queues& queues_;
    Vector<net::Occupancy> held_; // by class, if the options list any
};

} // namespace ramify::detail
