#pragma once

// Importance sampling on an M/M/1/K queue: arrivals speed up and service slows down until the first loss.
#include <ramify/kernel.hpp>

namespace examples {

using namespace ramify;

struct BiasedQueue {
    Store<int> queue{parameter("capacity", 40, {.min = 1})};
    Counter offered, lost;
    Bias busier{"busier"};
    double tilt = busier.parameter("tilt", {1, 10});

    BiasedQueue() {
        declare::ratio("loss", lost, offered);
        declare::hit_probability("overflow", [this] { return queue.full(); },
                                 {.stop = [this] { return queue.empty(); }});
        // Not at an empty queue: a biased idle wait would spread the weights and bring the event no nearer.
        declare::regeneration([this] { return queue.size() == 1; });
        queue.try_put(0);
        spawn(arrivals());
        spawn(server());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(busier(Exponential{1}, Exponential{tilt}));
            offered.add();
            if (!queue.try_put(0)) {
                busier.switch_off();
                lost.add();
            }
        }
    }

    Process server() {
        for (;;) {
            co_await queue.peek();
            co_await hold(busier(Exponential{2}, Exponential{2 / tilt}));
            queue.pop();
        }
    }
};

} // namespace examples
