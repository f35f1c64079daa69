#pragma once

// VaryingRate: Poisson arrivals whose rate changes with time.

#include <ramify/containers.hpp>
#include <ramify/periodic.hpp>
#include <ramify/random.hpp>
#include <ramify/reading.hpp>

namespace ramify {

/// `hold(Exponential{rate})` keeps the rate with which it began, so after a quiet night it would sleep through the
/// morning. This follows each change at once. Make it while the model is constructed.
class VaryingRate : detail::InArena {
public:
    struct Step {
        Time from;
        double rate;
    };

    struct Curve {
        double highest; ///< No rate may be above it. The nearer it is to the usual rate, the fewer events it costs.
        Time period;    ///< With which the rate repeats, so that a run can cover whole ones. Infinite if it does not.
    };

    /// The model changes the rate with `set()`.
    explicit VaryingRate(double rate);

    /// Each rate holds until the next step, and they repeat with the `period`. The first step is from 0.
    explicit VaryingRate(Vector<Step> steps, Time period = detail::never);

    /// The rate is a function of `now()`, which is asked at random times (thinning, after Lewis and Shedler).
    VaryingRate(Reading rate, Curve curve);

    /// Waits for the next arrival.
    Task<> next(std::source_location site = std::source_location::current());

    void set(double rate);
    [[nodiscard]] double rate() const { return curve_ ? curve_() : rate_; }

private:
    Process follow(Vector<Step> steps, Time period);

    double rate_ = 0; // for a curve, its highest
    Reading curve_;
    Signal change_;
};

} // namespace ramify
