#pragma once

// Describes a flow's nodes and all their traffic to a DelayForecast.

#include "models/network/network_parts.hpp"

#include <ramify/delay_forecast.hpp>
#include <ramify/network/packet.hpp>

#include <vector>

namespace ramify::detail {

class FlowForecast {
public:
    explicit FlowForecast(const NetworkParts& parts) : flows_(parts.flows), sources_(parts.sources) {}

    /// For each route. Empty if the route branches, if a node on it holds packets back or gets some whose law is
    /// unknown, or if `counts_drops` and drops can build up in a way that a forecast does not follow.
    [[nodiscard]] std::vector<std::vector<DelayForecast::Queue>> queues_of(const FlowState& flow,
                                                                           bool counts_drops) const;

    /// Of the flow's last source, which the forecast takes as the items' own. It must have one.
    [[nodiscard]] double mean_bytes(const FlowState& flow) const;

    /// What the other traffic leaves to a source where its route or its policer is tightest, in bytes per unit of time.
    [[nodiscard]] double spare_byte_rate(const Senders& source) const;

private:
    static double load_of(const Senders& source, const Port& node);
    [[nodiscard]] bool can_forecast(const Port& node, int priority, bool counts_drops) const;
    [[nodiscard]] DelayForecast::Queue queue_at(const Port& node, const FlowState& flow) const;
    static DelayForecast::Traffic traffic_of(const Senders& source, const Port& node, double slowness);
    [[nodiscard]] double share_of(const Port& node, int priority) const;
    static double visits(const FlowState& flow, const Port& node);

    const std::vector<const FlowState*>& flows_;
    const std::vector<const Senders*>& sources_;
};

} // namespace ramify::detail
