#pragma once

// The errors and outages of a node's link.

#include <ramify/network/node.hpp>

namespace ramify::detail {

/// Observables: NAME_state if the errors have states, NAME_failures if sendings are repeated, and NAME_down.
class LinkFaults {
public:
    static bool are_given(const net::NodeOptions& options) {
        return !options.errors.states.empty() || options.errors.attempts != 1 || options.outages;
    }

    /// `server` is woken at each change of state. Both references must outlive it.
    LinkFaults(std::string_view name, const net::NodeOptions& options, const ProcessRef& server);

    enum class Outcome : std::uint8_t { got_through, repeated, lost };

    /// Of the sending that ends now.
    Outcome end_sending(const net::Packet& packet);

    /// True while no sending may start.
    [[nodiscard]] bool holds_packets() const { return is_down_ != 0 && !loses_when_down(); }
    [[nodiscard]] double nearness_to_loss() const { return static_cast<double>(failures_) / options_.errors.attempts; }

    /// The sendings that a packet takes on average: in the present state, or in the long run.
    [[nodiscard]] double present_attempts() const;
    [[nodiscard]] double usual_attempts(double bytes) const;

    /// In the long run, the share of the packets that get through, and of the time in which it sends.
    [[nodiscard]] double usual_success(double bytes) const;
    [[nodiscard]] double availability() const;

private:
    [[nodiscard]] bool loses_when_down() const { return options_.outages && options_.outages->loses_packets; }
    [[nodiscard]] double up_share() const;

    const net::NodeOptions& options_;
    int state_ = 0;
    int failures_ = 0; // of the packet that is being sent
    int is_down_ = 0;
};

} // namespace ramify::detail
