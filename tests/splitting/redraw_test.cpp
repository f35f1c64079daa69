#include "tests/support/expectations.hpp"
#include "tests/support/markov_chain.hpp"

#include <ramify/kernel.hpp>

#include <algorithm>
#include <cmath>

namespace {

using namespace ramify;
using namespace testing;

constexpr int phases = 3;
constexpr int capacity = 14;

/// M/Erlang/1/K at load 1/2. With `seen`, the model draws its durations itself, so copies share them.
struct ErlangQueue {
    bool seen = parameter("seen", false);
    Store<int> queue{capacity};

    ErlangQueue() {
        declare::time_share("full", [this] { return queue.full(); });
        spawn(arrivals());
        spawn(server());
    }

    template <class D>
    Task<> wait(D duration) {
        if (seen) {
            co_await hold(draw(duration));
        } else {
            co_await hold(duration);
        }
    }

    Process arrivals() {
        for (;;) {
            co_await wait(Exponential{1});
            queue.try_put(0);
        }
    }

    Process server() {
        for (;;) {
            co_await queue.peek();
            co_await wait(Erlang{phases, 2 * phases});
            queue.pop();
        }
    }

    [[nodiscard]] double importance() const { return queue.size(); }
};

TEST_CASE("redrawing an Erlang timer leaves the answer unchanged and lowers the variance") {
    // The state is the number of phases of work left.
    const auto customers = [](const State& work) { return (work[0] + phases - 1) / phases; };
    const double exact = MarkovChain{
        {0}, [&](const State& work, const AddMove& add) {
            add({work[0] + phases}, customers(work) < capacity ? 1 : 0);
            add({work[0] - 1}, work[0] > 0 ? 2 * phases : 0);
        }}.mean([&](const State& work) { return customers(work) == capacity ? 1 : 0; });
    const auto estimate = [](const std::string& seen, const std::string& precision) {
        return run(registry_of<ErlangQueue>(),
                   scenario_from(R"({"model": "test", "method": "dpr"})",
                                 {"parameters.seen=" + seen, "stop.precision=" + precision}));
    };
    const Value redrawn = estimate("false", "0.03");
    const Value shared = estimate("true", "0.15");
    expect_value(redrawn, exact);
    expect_value(shared, exact);
    CHECK(work_variance(redrawn) < work_variance(shared) / 2);
}

/// M/M/1/K at load 1/4, beside a process that has no bearing on it. Many `idlers` keep its copies independent.
struct BusyNeighbour {
    int length = 0;

    BusyNeighbour() {
        declare::time_share("full", [this] { return length == capacity; });
        spawn(change(Exponential{1}, 1));
        spawn(change(Exponential{4}, -1));
        spawn(change(Exponential{10}, 0));
        for (int idlers = parameter("idlers", 0); idlers != 0; --idlers) {
            spawn(change(Exponential{0}, 0));
        }
    }

    Process change(Exponential gap, int step) {
        for (;;) {
            co_await hold(gap);
            length = std::clamp(length + step, 0, capacity);
        }
    }

    [[nodiscard]] double importance() const { return length; }
};

TEST_CASE("spreading copies over the events that matter leaves the answer unchanged and lowers the variance" * slow) {
    const auto estimate = [](const std::string& idlers) {
        return run(registry_of<BusyNeighbour>(), scenario_from(R"({"model": "test", "stop": {"precision": 0.025},
            "method": {"name": "restart", "thresholds": [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13],
                       "retrials": [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4], "warm_up": 10, "window": 100}})",
                                                               {"parameters.idlers=" + idlers}));
    };
    const Value spread = estimate("0");
    const Value independent = estimate("20");
    const double exact = 0.75 * std::pow(0.25, capacity) / (1 - std::pow(0.25, capacity + 1));
    expect_value(spread, exact);
    expect_value(independent, exact);
    // The count of paths that reach the next level has the variance 0.5 and not 1.25. It would be 1.05 if the neighbour
    // were a candidate in the systematic sampling too.
    CHECK(work_variance(spread) < 0.65 * work_variance(independent));
}

/// In each slot a cell arrives with chance 0.3, and then the first one leaves with chance 0.6.
struct SlottedQueue {
    int length = 0;

    SlottedQueue() {
        declare::time_share("full", [this] { return length == 15; });
        spawn(arrivals(), {.priority = 0});
        spawn(departures(), {.priority = 1});
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Geometric{0.3});
            length = std::min(15, length + 1);
        }
    }

    Process departures() {
        for (;;) {
            co_await hold(Geometric{0.6});
            length = std::max(0, length - 1);
        }
    }

    [[nodiscard]] double importance() const { return length; }
};

TEST_CASE("geometric timers are redrawn between slots") {
    // A chain with these rates has the stationary law of the one with these chances.
    const double exact = MarkovChain{
        {0}, [](const State& length, const AddMove& add) {
            add({length[0] + 1}, length[0] < 15 ? 0.3 * 0.4 : 0);
            add({length[0] - 1}, length[0] == 15 ? 0.6 : length[0] > 0 ? 0.7 * 0.6 : 0);
        }}.mean([](const State& length) { return length[0] == 15 ? 1 : 0; });
    expect_value(run(registry_of<SlottedQueue>(), scenario_from(R"({"model": "test", "stop": {"precision": 0.04}})")),
                 exact);
}

/// The constructor draws the rate once, so each replication needs a model of its own.
struct RandomStart {
    double rate = draw(Bernoulli{0.1}) ? 2 : 1;
    int count = 0;

    RandomStart() {
        declare::hit_probability("four", [this] { return count == 4; }, {.deadline = 1});
        declare::observable("count", count);
        spawn(counter());
    }

    Process counter() {
        for (;; ++count) {
            co_await hold(Exponential{rate});
        }
    }
};

TEST_CASE("draws in the constructor are made anew for each replication") {
    const auto poisson_tail = [](double mean) {
        double sum = 0;
        for (int count = 4; count < 60; ++count) {
            sum += std::exp(count * std::log(mean) - mean - std::lgamma(count + 1.0));
        }
        return sum;
    };
    const Value result =
        run(registry_of<RandomStart>(), scenario_from(R"({"model": "test", "method": "dpr", "importance": "count"})"));
    expect_value(result, 0.1 * poisson_tail(2) + 0.9 * poisson_tail(1));
}

} // namespace
