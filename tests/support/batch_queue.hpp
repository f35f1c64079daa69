#pragma once

// A test model with batch arrivals of two sizes.

#include "tests/support/markov_chain.hpp"

#include <ramify/kernel.hpp>

namespace testing {

/// A queue whose customers come in batches of 1 or 5, so that one event jumps several levels.
struct BatchQueue {
    static constexpr double arrival_rate = 0.2;
    static constexpr double large_share = 0.25;

    int capacity = ramify::parameter("capacity", 60);
    int length = 1;
    ramify::Signal arrived;
    ramify::Counter offered, lost;
    ramify::Gauge queue{"length", {.step = 1}};

    BatchQueue() {
        const auto is_full = [this] { return length == capacity; };
        ramify::declare::time_share("full", is_full).by_default();
        ramify::declare::hit_probability("overflow", is_full, {.stop = [this] { return length == 0; }});
        ramify::declare::ratio("loss", lost, offered);
        ramify::declare::rate("losses", lost);
        ramify::declare::observable("queue", length);
        queue.set(length);
        ramify::spawn(arrivals());
        ramify::spawn(server());
    }

    ramify::Process arrivals() {
        for (;;) {
            co_await ramify::hold(ramify::Exponential{arrival_rate});
            const int size = ramify::draw(ramify::Bernoulli{large_share}) ? 5 : 1;
            offered.add(size);
            lost.add(std::max(0, length + size - capacity));
            queue.set(length = std::min(capacity, length + size));
            arrived.notify_all();
        }
    }

    ramify::Process server() {
        for (;;) {
            if (length == 0) {
                co_await arrived.wait();
            }
            co_await ramify::hold(ramify::Exponential{1});
            queue.set(--length);
        }
    }

    [[nodiscard]] double importance() const { return length; }

    static MarkovChain chain(int capacity) {
        return {{1}, [=](const State& state, const AddMove& add) {
                    add({std::min(capacity, state[0] + 1)}, arrival_rate * (1 - large_share));
                    add({std::min(capacity, state[0] + 5)}, arrival_rate * large_share);
                    add({state[0] - 1}, state[0] > 0 ? 1 : 0);
                }};
    }

    static double exact_above(int capacity, int level) {
        return chain(capacity).mean([=](const State& state) { return state[0] > level ? 1 : 0; });
    }

    static double exact_overflow(int capacity) {
        return chain(capacity).hit_probability([=](const State& state) { return state[0] == capacity; },
                                               [](const State& state) { return state[0] == 0; });
    }

    static double exact_losses(int capacity) {
        return chain(capacity).mean([=](const State& state) {
            return arrival_rate * ((1 - large_share) * std::max(0, state[0] + 1 - capacity) +
                                   large_share * std::max(0, state[0] + 5 - capacity));
        });
    }
};

} // namespace testing
