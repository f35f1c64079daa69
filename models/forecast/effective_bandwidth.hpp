#pragma once

// How fast the work that sources bring grows under an exponential tilt (Kelly's effective bandwidths).

#include <ramify/delay_forecast.hpp>

#include <vector>

namespace ramify::detail {

/// For the work A(t) of one source that starts in phase i, E exp(tilt A(t)) tends to weights[i] exp(growth t).
struct TiltedSource {
    double growth;
    std::vector<double> weights;
};

/// The law of some traffic.
class TrafficLaw {
public:
    explicit TrafficLaw(DelayForecast::Traffic traffic);

    [[nodiscard]] const DelayForecast::Traffic& given() const { return given_; }
    [[nodiscard]] TiltedSource tilted(double tilt) const;

    /// Of all its sources.
    [[nodiscard]] double growth(double tilt) const { return given_.sources * tilted(tilt).growth; }

    /// The same if each kept to its mean rate, which is what a short time shows.
    [[nodiscard]] double short_term_growth(double tilt) const;

    /// The logarithm of the weights' product, for sources in their steady state. It is the gain from multiplexing.
    [[nodiscard]] double log_mean_weight(double tilt) const;

    [[nodiscard]] double item_rate() const { return item_rate_; }
    [[nodiscard]] double load() const { return item_rate_ * given_.work.mean(); }

    /// About how long a source takes to forget its phase.
    [[nodiscard]] Time memory() const;

private:
    [[nodiscard]] std::vector<double> phase_growths(double tilt) const;

    DelayForecast::Traffic given_;
    std::vector<double> shares_; // of the time, for each phase
    double item_rate_ = 0;
};

} // namespace ramify::detail
