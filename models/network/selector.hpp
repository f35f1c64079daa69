#pragma once

// Chooses a node's next packet where that takes more than strict priority: gates, shapers and a scheduler.

#include "models/network/link.hpp"
#include "models/network/queues.hpp"
#include "models/network/shapers.hpp"

namespace ramify::detail {

class Selector {
public:
    static bool is_needed(const net::NodeOptions& options);

    Selector(std::string_view node, const net::NodeOptions& options, const Queues& queues, const Link& link);

    void add_class(int priority);

    /// Throws an InputError if a packet of this size would wait for ever.
    void require_sendable(int priority, double bytes) const;

    /// Throws an InputError if the class's quantum is out of all proportion to packets of this usual size.
    void require_fair_quantum(int priority, double bytes) const;

    /// The line to send from now, or else when to look again.
    struct Choice {
        std::size_t line = SIZE_MAX;
        Time again = never;

        [[nodiscard]] bool has_line() const { return line != SIZE_MAX; }
    };
    Choice choose();

    /// Call these once the queues have changed.
    void on_entered(const net::Packet& packet);
    void on_started(const net::Packet& packet);
    void on_left(const net::Packet& packet);

    struct Class {
        const Gate& gate;
        std::optional<Credit> credit{};
        std::optional<Bucket> bucket{};

        /// Of the link, which its gate and its credit leave to it.
        [[nodiscard]] double share() const { return gate.open_share() * (credit ? credit->slope() : 1); }
    };

    /// Null if no flow has the priority.
    [[nodiscard]] const Class* find(int priority) const {
        return priority < std::ssize(classes_) ? classes_[static_cast<std::size_t>(priority)].get() : nullptr;
    }
    [[nodiscard]] const std::optional<Bucket>& shared_bucket() const { return bucket_; }

    /// For how long its gate must stay open for a packet of this size to start.
    [[nodiscard]] Time opening_needed(double bytes) const {
        return options_.gates.guard_band.value_or(link_.longest_time(bytes));
    }

private:
    [[nodiscard]] Class& class_of(int priority) const { return *classes_[static_cast<std::size_t>(priority)]; }
    [[nodiscard]] std::optional<Time> needed_by_first(int priority) const;
    [[nodiscard]] Time first_chance(const net::Packet& packet) const;

    std::string_view node_;
    const net::NodeOptions& options_;
    const Queues& queues_;
    const Link& link_;
    Vector<Owned<Class>> classes_;
    std::optional<Bucket> bucket_;
    Time started_ = 0; // the packet that is being sent
};

} // namespace ramify::detail
