#pragma once

// A test model whose percentiles and mean times have closed forms.

#include <ramify/kernel.hpp>

#include <cmath>

namespace testing {

/// M/M/1 at half load, whose customers also travel for a fixed time.
struct TimedQueue {
    static constexpr double arrival_rate = 1000, service_rate = 2000;

    ramify::Time travel = ramify::parameter("travel", 0.0, {.unit = "s"});
    int limit = ramify::parameter("limit", 30);
    ramify::Store<ramify::Time> queue;
    ramify::Potential potential;
    bool aims_at_sojourn = ramify::aim().measure == "sojourn";
    ramify::Tally sojourn{"sojourn", {.unit = "s"}};
    ramify::Tally wait{"wait", {.unit = "s"}};
    ramify::Gauge length{"length", {.step = 1}};

    TimedQueue() {
        ramify::declare::time_unit("s");
        ramify::declare::mean_time_to("overflow", [this] { return std::ssize(queue) >= limit; });
        ramify::declare::observable("queue", queue);
        ramify::spawn(arrivals());
        ramify::spawn(server());
    }

    ramify::Process arrivals() {
        for (;;) {
            co_await ramify::hold(ramify::Exponential{arrival_rate});
            queue.try_put(ramify::now());
            potential.enter(queue.size());
            length.set(queue.size());
        }
    }

    ramify::Process server() {
        for (;;) {
            co_await queue.peek();
            wait.observe(ramify::now() - queue.front());
            co_await ramify::hold(ramify::Exponential{service_rate});
            sojourn.observe(travel + ramify::now() - queue.pop());
            potential.leave();
            length.set(queue.size());
        }
    }

    [[nodiscard]] double importance() const {
        return std::fmax(queue.size(), aims_at_sojourn ? potential.largest() : 0);
    }

    static double sojourn_exceeded_with(double chance) { return -std::log(chance) / (service_rate - arrival_rate); }

    /// The step from n to n + 1 takes (2^(n + 1) - 1) mean times between arrivals.
    static double mean_time_to_overflow(int limit) { return (std::pow(2, limit + 1) - 2 - limit) / arrival_rate; }
};

} // namespace testing
