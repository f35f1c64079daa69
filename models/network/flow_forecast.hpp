#pragma once

// Describes a flow's nodes and all their traffic to a DelayForecast.

#include <ramify/delay_forecast.hpp>
#include <ramify/network/source.hpp>

#include <vector>

namespace ramify::detail {

/// The flows and sources of the model under construction.
class FlowForecast {
public:
    static FlowForecast& of_this_model();
    static void note(const net::Flow& flow);
    static void note(const net::Source& source);

    /// For each route. Empty if the route branches, if a node on it holds packets back or gets some whose law is
    /// unknown, or if `counts_drops` and drops can build up in a way that a forecast does not follow.
    [[nodiscard]] std::vector<std::vector<DelayForecast::Queue>> queues_of(const net::Flow& flow,
                                                                           bool counts_drops) const;

    /// Of the flow's last source, which the forecast takes as the items' own. It must have one.
    [[nodiscard]] double mean_bytes(const net::Flow& flow) const;

    /// What the other traffic leaves to a source where its route or its policer is tightest, in bytes per unit of time.
    [[nodiscard]] double spare_byte_rate(const net::Source& source) const;

private:
    static double load_of(const net::Source& source, const net::Node& node);
    [[nodiscard]] bool can_forecast(const net::Node& node, int priority, bool counts_drops) const;
    [[nodiscard]] DelayForecast::Queue queue_at(const net::Node& node, const net::Flow& flow) const;
    static DelayForecast::Traffic traffic_of(const net::Source& source, const net::Node& node, double slowness);
    [[nodiscard]] double share_of(const net::Node& node, int priority) const;
    static double visits(const net::Flow& flow, const net::Node& node);

    std::vector<const net::Flow*> flows_;
    std::vector<const net::Source*> sources_;
};

} // namespace ramify::detail
