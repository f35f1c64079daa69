// The parts that processes wait on, under splitting and forcing.

#include "tests/support/expectations.hpp"

#include <ramify/filter_store.hpp>
#include <ramify/kernel.hpp>
#include <ramify/more_distributions.hpp>
#include <ramify/shared_processor.hpp>
#include <ramify/varying_rate.hpp>

namespace {

using namespace ramify;
using namespace testing;

template <class M>
Value result_for(const std::vector<std::string>& assignments = {}) {
    return run(registry_of<M>(),
               scenario_from(R"({"model": "test", "stop": {"precision": 0.1, "events": 2e8}})", assignments), 2);
}

/// Under processor sharing, the number of jobs at half load is geometric, whatever the law of their work.
struct Sharing {
    int limit = parameter("limit", 20);
    bool has_memory = parameter("has_memory", false);
    SharedProcessor processor;

    Sharing() {
        declare::time_share("crowded", [this] { return processor.jobs() >= limit; });
        spawn(arrivals());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{1});
            spawn(has_memory ? processor.use(Triangular{0, 0.3, 1.2}) : processor.use(Exponential{2}));
        }
    }

    [[nodiscard]] double importance() const { return processor.jobs(); }
};

TEST_CASE("a shared processor has the tail that theory gives for any work" * slow) {
    expect_value(result_for<Sharing>(), std::exp2(-20));
    expect_value(result_for<Sharing>({"parameters.limit=12", "parameters.has_memory=true"}), std::exp2(-12));
}

/// M/M/1 at half load, whose jobs come by three roads to one server.
struct ThreeRoads {
    Store<int> store;
    FilterStore<int> shelf;
    int orders = 0;
    int jobs = 0;

    ThreeRoads() {
        declare::time_share("crowded", [this] { return jobs >= 30; });
        spawn(arrivals());
        spawn(server());
    }

    Process arrivals() {
        for (;; ++jobs) {
            co_await hold(Exponential{1});
            const int road = draw(UniformInteger{0, 2});
            orders += (road == 0 ? store.try_put(1) : road == 1 && shelf.try_put(1)) ? 0 : 1;
        }
    }

    Process server() {
        for (;; --jobs) {
            const auto job = co_await first_of(store.get(), shelf.get([](int item) { return item == 1; }),
                                               wait_until([this] { return orders > 0; }));
            orders -= job.index() == 2 ? 1 : 0;
            co_await hold(Exponential{2});
        }
    }

    [[nodiscard]] double importance() const { return jobs; }
};

TEST_CASE("waits for several things and for a condition hold under splitting") {
    expect_value(result_for<ThreeRoads>(), std::exp2(-30));
}

/// Calls of 1 and of 3 units share 40, and are lost if they do not fit.
struct Trunk {
    Resource units{40};
    Counter offered, lost;

    Trunk() {
        declare::ratio("loss", lost, offered);
        spawn(calls(1, 2));
        spawn(calls(3, 0.5));
    }

    Process calls(int width, double rate) {
        for (;;) {
            co_await hold(Exponential{rate});
            const bool fits = units.busy() + width <= units.capacity();
            offered.add(width == 3 ? 1 : 0);
            lost.add(width == 3 && !fits ? 1 : 0);
            if (fits) {
                spawn(units.use(Exponential{1}, {.units = width}));
            }
        }
    }

    [[nodiscard]] double importance() const { return units.busy(); }
};

TEST_CASE("claims of several units are lost as often as Kaufman and Roberts say" * slow) {
    std::vector<double> weights{1};
    double total = 1;
    for (std::size_t busy = 1; busy <= 40; ++busy) {
        weights.push_back((2 * weights[busy - 1] + (busy >= 3 ? 1.5 * weights[busy - 3] : 0)) /
                          static_cast<double>(busy));
        total += weights.back();
    }
    expect_value(result_for<Trunk>(), (weights[38] + weights[39] + weights[40]) / total);
}

/// A job of Erlang work on a machine that seldom breaks, and then keeps it waiting for a day.
struct Breakdowns {
    static constexpr double rate = 1e-9;
    Resource machine;
    Tally time{"time"};

    Breakdowns() {
        spawn(jobs());
        spawn(failures());
    }

    Process jobs() {
        for (;;) {
            const Time start = now();
            co_await machine.use(Erlang{4, 4});
            time.observe(now() - start);
        }
    }

    Process failures() {
        for (;;) {
            co_await hold(Exponential{rate});
            machine.set_capacity(0, {.preempt = true});
            co_await hold(24);
            machine.set_capacity(1);
        }
    }

    [[nodiscard]] double importance() const { return machine.waiting(); }
};

TEST_CASE("a breakdown that preempts work is forced") {
    expect_value(result_for<Breakdowns>({"above=24"}), Breakdowns::rate);
}

/// Each arrival stays for a unit of time. The rate is 1 for most of a long day, and 3 in its last tenth.
struct RushHour {
    VaryingRate rate{{{0, 1}, {900, 3}}, 1000};
    Counter arrived;
    int present = 0;

    RushHour() {
        declare::rate("arrivals", arrived);
        declare::time_share("crowded", [this] { return present >= 16; });
        declare::observable("present", present);
        spawn(arrivals());
    }

    Process arrivals() {
        for (;;) {
            co_await rate.next();
            arrived.add();
            spawn(stay());
        }
    }

    Process stay() {
        ++present;
        co_await hold(Exponential{1});
        --present;
    }

    [[nodiscard]] double importance() const { return present; }
};

TEST_CASE("a long-run measure covers the whole of a long schedule") {
    expect_value(result_for<RushHour>({"measure=arrivals", "stop.precision=0.01"}), 1.2);

    // The number present is Poisson, with a mean that follows the rate with a lag.
    double share = 0;
    for (int step = 0; step < 100'000; ++step) {
        const double time = (step + 0.5) / 100;
        const double mean = time < 900 ? 1 + 2 * std::exp(-time) : 3 - 2 * std::exp(900 - time);
        for (int count = 16; count < 40; ++count) {
            share += std::exp(Poisson{mean}.log_density(count)) / 100'000;
        }
    }
    expect_value(result_for<RushHour>({"measure=crowded", "stop.precision=0.2"}), share);
}

} // namespace
