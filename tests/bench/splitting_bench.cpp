// The share of time that the last queue of the tandem 3; 2, 6 is full at 25.
#include "tests/bench/comparison.hpp"
#include "tests/support/running.hpp"

#include <ramify/models/tandem.hpp>

#include <cmath>

namespace bench {
namespace {

using namespace testing;

constexpr int capacity = 25;
constexpr double precision = 0.015;

Value run_tandem(int seed, const std::string& stop, int threads) {
    return run(registry_of<ramify::models::Tandem>(),
               scenario_from(R"({"model": "test",
                   "parameters": {"arrival_rate": 3, "service_rates": [2, 6], "capacity": 25}})",
                             {"seed=" + std::to_string(seed), stop}),
               threads);
}

double ours(int seed) {
    const Value result = run_tandem(seed, "stop.precision=" + std::to_string(precision), 1);
    return number(result, "cpu_seconds") * std::pow(number(result, "relative_half_width") / 1.96, 2);
}

/// RESTART on the uniformised chain, with 3 retrials at every length of the last queue.
class TwoIntegers {
public:
    explicit TwoIntegers(int seed) : generator_(static_cast<std::uint64_t>(seed)) {}

    /// The steps at a full queue, over all copies, while the main path takes `steps`.
    double advance(int steps) {
        hits_ = 0;
        for (; steps != 0; --steps) {
            step(first_, last_);
        }
        return static_cast<double>(hits_);
    }

private:
    void step(int& first, int& last) {
        const std::uint64_t share = (generator_() >> 32U) * 11 >> 32U;
        first += static_cast<int>(share < 3) & static_cast<int>(first < capacity);
        last -= static_cast<int>(share >= 5) & static_cast<int>(last > 0);
        if (share - 3 < 2 && first > 0) {
            --first;
            if (last < capacity) {
                retry(first, ++last);
                retry(first, last);
            }
        }
        hits_ += last == capacity ? 1 : 0;
    }

    void retry(int first, int level) {
        hits_ += level == capacity ? 1 : 0;
        for (int last = level; last >= level;) {
            step(first, last);
        }
    }

    ramify::Generator generator_;
    int first_ = capacity, last_ = 0;
    std::uint64_t hits_ = 0;
};

double by_hand(int seed) {
    constexpr int batches = 4000;
    constexpr int steps = 1000;
    double sum = 0;
    double squares = 0;
    const double seconds = cpu_seconds_of([&] {
        TwoIntegers chain{seed};
        for (int batch = 0; batch < batches; ++batch) {
            const double hits = chain.advance(steps);
            sum += hits;
            squares += hits * hits;
        }
    });
    const double variance = squares / (sum * sum) - 1.0 / batches;
    if (std::abs(sum / (batches * steps) / std::pow(3, capacity) / 6.36149e-13 - 1) > 5 * std::sqrt(variance)) {
        throw std::logic_error{"the hand-written splitting is wrong"};
    }
    return seconds * variance;
}

Sampler events_a_second(int threads) {
    return [threads](int seed) {
        const Value result = run_tandem(seed, "stop.events=3e7", threads);
        return number(result, "events") / number(result, "wall_seconds");
    };
}

} // namespace

void add_splitting_comparisons() {
    add({"splitting/by-hand", "CPU seconds times relative variance, tandem 3; 2, 6 at 25, to ±1.5%",
         "splitting on two integers", "6 or less; goal 2", ours, by_hand, 11});
    add({"splitting/threads", "Events a second on two threads, the same tandem", "one thread", "1.8 or more; goal 2",
         events_a_second(2), events_a_second(1), 21});
}

} // namespace bench
