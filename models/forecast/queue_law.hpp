#pragma once

// What the laws of its traffic say about one queue: how long items stay, and how fast it forgets a backlog.

#include "models/forecast/effective_bandwidth.hpp"

#include <array>
#include <vector>

namespace ramify::detail {

/// The chances of 0, 1, 2, ... steps of time. The last is that of all the rest.
using Lattice = std::vector<double>;

/// How the present state of a queue bears on an item's wait W there, as E exp(tilt W).
struct TiltedQueue {
    /// How a backlog fades under a share of the tilt.
    struct Line {
        double share, forgetting;
    };

    struct Pace {
        std::array<Line, 4> lines{}; // the first has the whole tilt
        double drift = 0;            // of a backlog that lasts
        Time fresh_wait = 0;         // the mean, long after the queue was last seen
    };

    struct Burst {
        Reading sources; // in one phase
        Time work;       // that each of them adds
    };

    static Time burst(const std::vector<Burst>& phases) {
        Time sum = 0;
        for (const auto& [sources, work] : phases) {
            sum += sources() * work;
        }
        return sum;
    }

    double tilt = 0;
    double stretch = 1;                  // a backlog counts as this many times its mean work
    bool goes_by_size = false;           // an item's work is known from its size
    double forgetting = 0;               // the rate
    Pace with_own, without_own;          // the traffic of the items that are forecast
    Time usual_backlog = 0;              // exp(tilt times this) is that expectation in the steady state
    Time service = 0, usual_service = 0; // an item's mean work, and what that counts as under the tilt
    Time longest_wait = 0, longest_backlog = HUGE_VAL;
    Time memory = 0; // of the sources
    std::vector<Burst> bursts, own_bursts;
};

class QueueLaw {
public:
    explicit QueueLaw(DelayForecast::Queue queue);

    [[nodiscard]] const DelayForecast::Queue& given() const { return given_; }
    [[nodiscard]] const TrafficLaw& own() const { return traffic_.front(); }
    [[nodiscard]] bool has_exponential_tail() const { return decay_ > 0; }

    /// The part of each item's stay that never varies.
    [[nodiscard]] Time least_stay() const { return given_.delay + own().given().work.all.front().value; }

    /// The rest of it, in the steady state.
    [[nodiscard]] Lattice stay(Time step, std::size_t size) const;

    /// A bound on that rest.
    [[nodiscard]] Time longest_stay() const;

    /// True if an item that has entered cannot tell how long it will stay.
    [[nodiscard]] bool is_uncertain() const;

    /// Minus the logarithm of the chance that the buffer is full, roughly.
    [[nodiscard]] double overflow_exponent() const;

    /// At `tilt` if the queue allows it, and else as near as suits waits within `size` steps.
    [[nodiscard]] TiltedQueue tilted(double tilt, Time step, std::size_t size) const;

private:
    using Rank = DelayForecast::Rank;
    using Growth = double (TrafficLaw::*)(double) const;

    [[nodiscard]] double growth(double tilt, Rank last, Growth of = &TrafficLaw::growth) const;
    [[nodiscard]] double load(Rank last) const;
    [[nodiscard]] double decay(Rank last, Growth of = &TrafficLaw::growth) const;
    [[nodiscard]] double tilt_of_time(double tilt_of_work) const;
    [[nodiscard]] double log_item_moment(double tilt, Rank last) const;
    [[nodiscard]] Time capacity(double tilt, Rank last) const;
    [[nodiscard]] Lattice wait(Time step, std::size_t size) const;
    [[nodiscard]] std::vector<double> tail_of_wait(Growth of, Time step, std::size_t size) const;
    [[nodiscard]] Lattice blocking(Time step, std::size_t size) const;

    DelayForecast::Queue given_;
    std::vector<TrafficLaw> traffic_;
    double steepest_ = 0; // a tilt beyond which the queue hardly waits at all
    double decay_ = 0;    // the rate at which the tail of the backlog falls; 0 if it is not exponential
    double peak_ = 0;     // the tilt of work, up to that, which gives the greatest tilt of time
};

/// The law of the sum.
Lattice convolved(const Lattice& first, const Lattice& second);

} // namespace ramify::detail
