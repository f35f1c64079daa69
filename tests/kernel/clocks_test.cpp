// Periodic timers, and rates that vary with time.

#include "tests/kernel/world.hpp"

#include <ramify/varying_rate.hpp>

#include <array>
#include <numbers>

namespace ramify::test {
namespace {

struct TwoClocks {
    Time last_fast = 0;
    int ties = 0;

    TwoClocks(Periodic fast, Periodic slow) {
        spawn(run_fast(fast));
        spawn(run_slow(slow), {.priority = 1});
    }

    Process run_fast(Periodic clock) {
        for (;;) {
            co_await clock.next();
            last_fast = now();
        }
    }

    Process run_slow(Periodic clock) {
        for (int tick = 0; tick < 1000; ++tick) {
            co_await clock.next();
            ties += now() == last_fast ? 1 : 0;
        }
    }
};

TEST_CASE("periods that divide each other tie at every tick") {
    for (const auto& [fast, slow, offset] : {std::array{0.1, 0.3, 0.0},
                                             {0.1, 0.1 * 3, 0.7},
                                             {1.0 / 60, 0.05, 0.0},
                                             {1e-9, 125e-9, 3e-9},
                                             {3.0, 12.0, 6.0}}) {
        CAPTURE(fast);
        Simulation<TwoClocks> simulation{{}, Periodic{fast}, Periodic{slow, offset}};
        simulation.run_until(1002 * slow + offset);
        CHECK(simulation.model().ties == 1000);
    }
}

TEST_CASE("a periodic timer skips the ticks that it has missed") {
    CHECK(story([](World& w) -> Process {
              const Periodic clock{0.1, 0.25};
              co_await clock.next();
              w.note("tick");
              co_await hold(1e6);
              co_await clock.next();
              w.note("tick");
          }) == "tick@0.25 tick@1000000.35");
}

/// Counts arrivals by the quarter of a period of 4.
struct Arrivals {
    VaryingRate rate;
    std::array<double, 4> counts{};

    explicit Arrivals(VaryingRate (*make)()) : rate(make()) { spawn(count()); }

    Process count() {
        for (;;) {
            co_await rate.next();
            ++counts[static_cast<std::size_t>(now()) % 4];
        }
    }
};

void check_counts(VaryingRate (*make)(), const std::array<double, 4>& means) {
    constexpr double periods = 20'000;
    Simulation<Arrivals> simulation{{}, make};
    simulation.run_until(4 * periods);
    for (std::size_t quarter = 0; quarter < 4; ++quarter) {
        const double mean = means[quarter] * periods;
        CHECK(std::abs(simulation.model().counts[quarter] - mean) <= most_errors * std::sqrt(mean));
    }
}

TEST_CASE("arrivals follow a schedule and a curve") {
    check_counts([] { return VaryingRate{{{0, 0.01}, {1, 3}, {2, 0}, {3.5, 1}}, 4}; }, {0.01, 3, 0, 0.5});
    constexpr double swing = 2 / std::numbers::pi;
    check_counts([] { return VaryingRate{[] { return 1 + std::sin(now() / swing); }, {.highest = 2, .period = 4}}; },
                 {1 + swing, 1 + swing, 1 - swing, 1 - swing});
}

TEST_CASE("a wrong schedule or curve is refused") {
    const auto failure_of = [](VaryingRate (*make)()) {
        return error_of([&] { Simulation<Arrivals>{{}, make}.run_until(100); });
    };
    CHECK(failure_of([] { return VaryingRate{{{0, 1}, {5, 2}}, 4}; }) == doctest::Contains("must rise"));
    CHECK(failure_of([] { return VaryingRate{[] { return now(); }, {.highest = 2, .period = 4}}; }) ==
          doctest::Contains("from 0 to its highest"));
}

} // namespace
} // namespace ramify::test
