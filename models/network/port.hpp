#pragma once

// All that a node does beyond one buffer and strict priorities. A plain node has no Port, and pays nothing for it.

#include "models/network/gate.hpp"
#include "models/network/link_faults.hpp"
#include "models/network/shapers.hpp"

namespace ramify::detail {

/// Admits packets by class, picks the next that gates and shapers allow, and sends it over a link with faults.
class Port {
public:
    static bool is_needed(const net::NodeOptions& options);

    explicit Port(net::Node& node);

    void add_class(int priority);

    /// Throws an InputError if a packet of this size would wait for ever.
    void require_sendable(int priority, double bytes) const;

    /// `fits` says whether the node's own buffer has room. True if the packet enters; it may then have been marked.
    bool admit(net::Packet& packet, bool fits);

    Process serve();

    [[nodiscard]] bool is_bounded(int priority) const;
    [[nodiscard]] bool has_gates() const { return !options_.gates.entries.empty(); }
    [[nodiscard]] bool has_buckets() const;
    /// The share of the link that its gate and its credit leave to a class.
    [[nodiscard]] double reserved_share(int priority) const;
    /// The work that waits in a class, with its debt or less its credit.
    [[nodiscard]] Time own_work(int priority) const;
    [[nodiscard]] const LinkFaults& link() const { return link_; }

    [[nodiscard]] double nearness_to_loss(int priority) const;
    [[nodiscard]] double nearness_to_any_loss() const;
    [[nodiscard]] Time backlog(int priority) const;

    /// How long one packet takes up each of the port's limits: the link, the node's shaper, the share of the link that
    /// the class's gate and credit leave it, and the class's shaper.
    using Demands = std::array<Time, 4>;
    static constexpr std::size_t shared_limits = 2;
    [[nodiscard]] Demands demands(int priority, double bytes) const;

private:
    struct Class {
        const net::ClassOptions& options;
        const Gate& gate;
        net::Occupancy held{};
        std::optional<Credit> credit{};
        std::optional<Bucket> bucket{};
    };

    /// The line to send from now, or else when to look again.
    struct Choice {
        std::optional<std::size_t> line;
        Time again = never;
    };

    [[nodiscard]] Class& class_of(int priority) const { return *classes_[static_cast<std::size_t>(priority)]; }
    [[nodiscard]] net::Occupancy held() const { return {node_.packets(), node_.bytes_}; }
    [[nodiscard]] net::Occupancy waiting_in(int priority) const;
    [[nodiscard]] Time credit_of(int priority) const;
    [[nodiscard]] Time first_chance(const net::Packet& packet) const;
    [[nodiscard]] Time staggered(Time duration) const;
    Choice choose();
    void start_sending(std::size_t line);
    void finish_sending(Time duration, bool has_got_through);

    net::Node& node_;
    const net::NodeOptions& options_;
    Vector<Owned<Class>> classes_; // null where no flow has the priority
    std::optional<Bucket> bucket_;
    LinkFaults link_;
};

} // namespace ramify::detail
