#include "tests/kernel/world.hpp"

#include <functional>
#include <set>

namespace ramify::test {
namespace {

/// A queue with room for 3 at a load of 1/2.
struct Mm13 {
    Stream gaps{"gaps"};
    Store<int> queue{3};
    Time last_arrival = 0;

    Mm13() {
        spawn(arrivals());
        spawn(server());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(gaps(Exponential{1}));
            last_arrival = now();
            queue.try_put(0);
        }
    }

    Process server() {
        for (;;) {
            co_await queue.peek();
            co_await hold(Exponential{2});
            queue.pop();
        }
    }
};

TEST_CASE("restore repeats the future and its named streams") {
    Simulation<Mm13> simulation;
    simulation.run_until(10);
    const Snapshot snapshot = simulation.snapshot();
    simulation.run_until(50);
    const Time last_arrival = simulation.model().last_arrival;
    simulation.branch(snapshot, 1);
    simulation.run_until(20);
    simulation.restore(snapshot);
    CHECK(simulation.now() == 10);
    simulation.run_until(50);
    CHECK(simulation.model().last_arrival == last_arrival);
}

TEST_CASE("one warm-up gives 100 independent and repeatable branches") {
    Simulation<Mm13> simulation;
    simulation.run_until(100);
    const Snapshot warm = simulation.snapshot();
    std::set<Time> futures;
    int empty = 0;
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        simulation.branch(warm, seed);
        // The queue forgets its state in about one unit of time, so these looks are independent.
        for (int look = 1; look <= 20; ++look) {
            simulation.run_until(100 + 15 * look);
            empty += simulation.model().queue.empty() ? 1 : 0;
        }
        futures.insert(simulation.model().last_arrival);
    }
    CHECK(futures.size() == 100);
    CHECK(errors_off(empty, 2000, 8.0 / 15) < most_errors);
    simulation.branch(warm, 42);
    simulation.run_until(400);
    CHECK(futures.contains(simulation.model().last_arrival));
}

constexpr int branches = 4000;

/// Branches the script at time `split`, where it must still be running, and counts the branches that end after `late`.
int ending_after(Script script, Time split, Time late) {
    for (std::uint64_t seed = 1; seed < 1000; ++seed) {
        Simulation<World> simulation{{.seed = seed}, script};
        simulation.run_until(split);
        if (!simulation.model().lead.alive()) {
            continue;
        }
        const Snapshot snapshot = simulation.snapshot();
        int count = 0;
        for (std::uint64_t branch = 0; branch < branches; ++branch) {
            simulation.branch(snapshot, branch);
            simulation.run_until(late);
            count += simulation.model().lead.alive() ? 1 : 0;
        }
        return count;
    }
    return -1;
}

TEST_CASE("a branch redraws a timer given its age") {
    const Script weibull = [](World& /*w*/) -> Process {
        co_await hold(3);
        co_await hold(Weibull{2, 1});
    };
    CHECK(errors_off(ending_after(weibull, 4, 4.5), branches, std::exp(1 - 2.25)) < most_errors);
    const Script timeout = [](World& w) -> Process { co_await w.signal.wait().within(Erlang{2, 1}); };
    CHECK(errors_off(ending_after(timeout, 2, 3), branches, 4.0 / 3 * std::exp(-1)) < most_errors);
    const Script rejection = [](World& /*w*/) -> Process { co_await hold(UniformInteger{1, 6}); };
    CHECK(errors_off(ending_after(rejection, 2, 5), branches, 0.25) < most_errors);
}

TEST_CASE("a branch redraws timers in a crowded calendar") {
    const Script script = [](World& w) -> Process {
        for (int other = 0; other < 30; ++other) {
            w.start([](World& /*w*/) -> Process { co_await hold(Uniform{5, 6}); });
        }
        co_await hold(Uniform{0, 4});
    };
    CHECK(errors_off(ending_after(script, 1, 3), branches, 1.0 / 3) < most_errors);
}

TEST_CASE("a branch redraws preempted work given the work done") {
    const Script script = [](World& w) -> Process {
        w.start([](World& w) -> Process {
            co_await hold(1);
            co_await w.resource.use(10, {.priority = -1, .preempt = true});
        });
        co_await w.resource.use(Uniform{0, 4});
    };
    CHECK(errors_off(ending_after(script, 5, 13), branches, 1.0 / 3) < most_errors);
    CHECK(errors_off(ending_after(script, 12, 13), branches, 0.5) < most_errors);
}

TEST_CASE("a redrawn geometric timer cannot fire in the slot that has passed") {
    const Script whole = [](World& /*w*/) -> Process { co_await hold(Geometric{0.25}); };
    CHECK(ending_after(whole, 4, 4.5) == branches);
    CHECK(errors_off(ending_after(whole, 4, 5), branches, 0.75) < most_errors);
    const Script offset = [](World& /*w*/) -> Process {
        co_await hold(0.1);
        co_await hold(Geometric{0.25});
    };
    CHECK(ending_after(offset, 4.1, 4.5) == branches); // 4.1 - 0.1 is just under 4
    CHECK(errors_off(ending_after(offset, 4.1, 5.5), branches, 0.75) < most_errors);
}

TEST_CASE("a branch never redraws a duration that the model has seen") {
    const Script script = [](World& w) -> Process {
        co_await hold(Uniform{1, 1}); // leaves a distribution in the record
        const Time duration = draw(Uniform{5, 9});
        w.note(now() + duration);
        co_await hold(duration);
        w.note("end");
    };
    Simulation<World> simulation{{}, script};
    simulation.run_until(2);
    const Snapshot snapshot = simulation.snapshot();
    for (std::uint64_t seed = 0; seed < 5; ++seed) {
        simulation.branch(snapshot, seed);
        run_out(simulation);
        const std::string end = detail::number_text(simulation.now());
        CHECK(std::string{simulation.model().log} == std::string{end}.append("@1 end@").append(end));
    }
}

TEST_CASE("a snapshot belongs to the simulation that took it") {
    Simulation<Mm13> one;
    Simulation<Mm13> other;
    CHECK(error_of([&] { other.restore(one.snapshot()); }) == doctest::Contains("only in the simulation that took it"));
}

} // namespace
} // namespace ramify::test
