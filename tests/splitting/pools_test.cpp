// Models with so many like timers that these are pooled. They must keep their law, whatever their processes do.
#include "kernel/processes/timer_pools.hpp"
#include "runner/scenario/scenario.hpp"
#include "splitting/paths/controller.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/kernel.hpp>

#include <boost/math/distributions/binomial.hpp>

#include <numeric>

namespace {

using namespace ramify;
using namespace testing;

constexpr int parts = 400;

/// Each part is down for a share of the time that is its own, so the number that are down has a known law.
struct Fleet {
    enum class Habit : std::uint8_t { plain, unequal, shares_a_local, is_interrupted, draws_first };
    static constexpr double failure_rate = 0.005;

    Habit habit = static_cast<Habit>(parameter("habit", 0));
    int limit = parameter("limit", 12);
    int down = 0;
    Deque<int*> tickets; // each points to a local of the part that has opened it
    int miscounts = 0;
    Vector<ProcessRef> running;

    Fleet() {
        declare::time_share("many_down", [this] { return down >= limit; });
        declare::time_share("miscounted", [this] { return miscounts != 0; });
        if (habit == Habit::is_interrupted) {
            spawn(shocks());
        }
        for (int index = 0; index < parts; ++index) {
            running.push_back(spawn(part(rate_of(habit, index))));
        }
    }

    static double rate_of(Habit habit, int index) {
        return habit == Habit::unequal ? failure_rate * (0.8 + 0.7 * index / parts) : failure_rate;
    }

    Process part(double rate) {
        int open_tickets = 0;
        if (habit == Habit::draws_first && draw(Bernoulli{0.005})) {
            ++down;
            co_await hold(Exponential{1});
            --down;
        }
        for (;;) {
            co_await hold(Exponential{habit == Habit::is_interrupted ? rate / 2 : rate}).interruptible();
            if (habit == Habit::shares_a_local) {
                open_ticket(open_tickets);
            }
            ++down;
            while (!co_await hold(Exponential{1}).interruptible()) {
            }
            --down;
        }
    }

    /// Also closes the oldest, whose part could long be dormant. If a restore missed that write, it would come twice.
    void open_ticket(int& count) {
        tickets.push_back(&++count);
        if (tickets.size() > 20) {
            miscounts += --*std::exchange(tickets.front(), nullptr) < 0 ? 1 : 0;
            tickets.pop_front();
        }
    }

    /// They cause half of the failures.
    Process shocks() {
        for (;;) {
            co_await hold(Exponential{parts * failure_rate / 2});
            running[static_cast<std::size_t>(draw(UniformInteger{0, parts - 1}))].interrupt();
        }
    }

    [[nodiscard]] double importance() const { return down; }

    static double chance_of_many_down(Habit habit, int limit) {
        std::vector<double> law{1};
        for (int index = 0; index < parts; ++index) {
            const double share = rate_of(habit, index) / (rate_of(habit, index) + 1);
            law.push_back(0);
            for (std::size_t count = law.size(); count-- != 0;) {
                law[count] = law[count] * (1 - share) + (count != 0 ? law[count - 1] * share : 0);
            }
        }
        return std::accumulate(law.begin() + limit, law.end(), 0.0);
    }
};

/// Parts that are never repaired, so that their processes end and the pool drains.
struct Mission {
    static constexpr double deadline = 3;

    double rate = parameter("rate", 1e-4);
    int limit = parameter("limit", 5);
    int lost = 0;

    Mission() {
        declare::hit_probability("too_many_lost", [this] { return lost >= limit; }, {.deadline = deadline});
        spawn(inspector());
        for (int index = 0; index < parts; ++index) {
            spawn(part());
        }
    }

    Process part() {
        co_await hold(Exponential{rate});
        ++lost;
    }

    /// Its first timer must differ between replications, or the chance that it fails would be 0 or 1.
    Process inspector() {
        co_await hold(Uniform{0, 2 * deadline});
        ++lost;
    }

    [[nodiscard]] double importance() const { return lost; }

    static double exact(double rate, int limit) {
        const boost::math::binomial law{parts, -std::expm1(-rate * deadline)};
        return (cdf(complement(law, limit - 1)) + cdf(complement(law, limit - 2))) / 2;
    }
};

Value fleet_scenario(Fleet::Habit habit) {
    return Value::object({{"model", "test"},
                          {"measure", "many_down"},
                          {"parameters", Value::object({{"habit", static_cast<int>(habit)}})},
                          {"stop", Value::object({{"precision", 0.08}, {"events", 1e8}})}});
}

/// What a snapshot takes late in a long path, over the size of the whole state.
double copied_share(Fleet::Habit habit) {
    const detail::Problem problem = detail::read_scenario(fleet_scenario(habit), registry_of<Fleet>()).problem;
    const std::atomic<bool> cancelled{false};
    detail::Worker worker{problem, cancelled};
    const detail::Engine::Enter inside{worker.engine()};
    worker.reset_with_pools(1);
    while (now() < 2000) {
        worker.advance();
    }
    return static_cast<double>(detail::snapshot_bytes(worker.engine())) /
           static_cast<double>(worker.engine().state().size());
}

} // namespace

TEST_CASE("a snapshot leaves out the dormant processes, also after all of them have run") {
    using enum Fleet::Habit;
    for (const Fleet::Habit habit : {plain, unequal, shares_a_local, is_interrupted}) {
        CHECK(copied_share(habit) < 0.2);
    }
    CHECK(copied_share(draws_first) == 1);
}

TEST_CASE("pooled timers keep the steady state of a fleet" * slow) {
    using enum Fleet::Habit;
    for (const Fleet::Habit habit : {plain, unequal, shares_a_local, is_interrupted}) {
        CAPTURE(habit);
        const Value result = run(registry_of<Fleet>(), fleet_scenario(habit));
        expect_value(result, Fleet::chance_of_many_down(habit, 12));
        CHECK(member(result, "measures.miscounted.estimate") == Value{});
    }
}

TEST_CASE("pooled timers give the same bits on one thread and on two") {
    Value scenario = fleet_scenario(Fleet::Habit::shares_a_local);
    scenario["stop"]["precision"] = 0.2;
    scenario["method"] = Value::object({{"name", "dpr"}, {"warm_up", 8}, {"window", 20}});
    CHECK(without_seconds(run(registry_of<Fleet>(), scenario, 1)) ==
          without_seconds(run(registry_of<Fleet>(), scenario, 2)));
}

TEST_CASE("a pool can be forced, and can drain" * slow) {
    for (const auto& [rate, limit] : {std::pair{1e-6, 5}, {1.0, 385}}) {
        CAPTURE(rate);
        Value scenario = scenario_from(R"({"model": "test", "stop": {"precision": 0.15, "events": 1e8}})");
        scenario["parameters"] = Value::object({{"rate", rate}, {"limit", limit}});
        expect_value(run(registry_of<Mission>(), scenario), Mission::exact(rate, limit));
    }
}
