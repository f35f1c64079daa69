#pragma once

// A test model with batch arrivals of unbounded size.

#include <ramify/kernel.hpp>

#include <cmath>

namespace testing {

/// A queue whose customers come in batches of geometric size, so that one event can leap any number of levels.
struct LeapingQueue {
    static constexpr double batch_goes_on = 0.5;

    double load = ramify::parameter("load", 0.3);
    int level = ramify::parameter("level", 30);
    int length = 0;
    ramify::Signal arrived;

    LeapingQueue() {
        ramify::declare::time_share("above", [this] { return length > level; });
        ramify::spawn(arrivals());
        ramify::spawn(server());
    }

    ramify::Process arrivals() {
        for (;;) {
            co_await ramify::hold(ramify::Exponential{load * (1 - batch_goes_on)});
            for (++length; ramify::draw(ramify::Bernoulli{batch_goes_on});) {
                ++length;
            }
            arrived.notify_all();
        }
    }

    ramify::Process server() {
        for (;;) {
            if (length == 0) {
                co_await arrived.wait();
            }
            co_await ramify::hold(ramify::Exponential{1});
            --length;
        }
    }

    [[nodiscard]] double importance() const { return length; }

    /// The length of a busy queue is geometric too, as the flows across each level balance.
    static double exact_above(double load, int level) {
        return load * std::pow(batch_goes_on + load * (1 - batch_goes_on), level);
    }
};

} // namespace testing
