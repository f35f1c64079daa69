#include "kernel/heap_watch.hpp"
#include "tests/kernel/world.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

namespace ramify::test {
namespace {

/// An arena without a simulation.
struct Bare {
    std::vector<std::byte> memory = std::vector<std::byte>(std::size_t{1} << 22U);
    detail::Arena arena{memory.data(), memory.data() + memory.size()};
};

TEST_CASE("arena blocks are aligned and large enough and reused within their class") {
    Bare bare;
    std::vector<std::size_t> sizes(600);
    std::iota(sizes.begin(), sizes.end(), 1);
    sizes.insert(sizes.end(), {1024, 1025, 1536, 1537, 65536, 65537, 1U << 20U});
    for (const std::size_t bytes : sizes) {
        CAPTURE(bytes);
        detail::Arena arena{bare.memory.data(), bare.memory.data() + bare.memory.size()};
        auto* const block = static_cast<std::byte*>(arena.allocate(bytes));
        const auto taken = static_cast<std::size_t>(arena.top() - block);
        CHECK(taken % 16 == 0);
        CHECK(taken >= bytes);
        CHECK(taken < std::max(bytes + 16, bytes + bytes / 4 + 1));
        arena.deallocate(block, bytes);
        CHECK(arena.allocate(taken + 1) != block);
        CHECK(arena.allocate(taken) == block);
    }
}

/// Adds, removes, pops and redraws at random. The reference is a search of all the records.
void compare_calendar(std::size_t processes) {
    Bare bare;
    detail::Calendar calendar{bare.arena};
    std::vector<detail::ProcessRecord> records(processes);
    std::vector<detail::Timer> reference(processes); // no process: not pending
    const Geometric delay{0.1};                      // whole numbers, for many ties
    Generator generator{processes};
    Time clock = 0;
    std::size_t pending = 0;
    std::size_t most_pending = 0;
    for (std::uint64_t step = 1; step <= 6000; ++step) {
        const std::size_t index = generator() % processes;
        const bool filling = step % 2000 < 1200;
        const std::uint64_t action = generator() % 100;
        if (action == 0) {
            calendar.redraw(generator, clock);
            for (detail::Timer& timer : reference) {
                if (timer.process != nullptr && timer.process->redraw != nullptr && timer.time > clock) {
                    timer.time = timer.process->due;
                    REQUIRE(timer.time > clock);
                }
            }
        } else if (reference[index].process == nullptr && (filling || action < 10)) {
            records[index].redraw = action % 2 == 0 ? &detail::redraw_duration<Geometric> : nullptr;
            records[index].distribution = &delay;
            records[index].since = clock;
            reference[index] = {clock + delay(generator) - 1, (generator() % 3) << 48U | step, &records[index]};
            calendar.add(reference[index]);
            most_pending = std::max(most_pending, ++pending);
        } else if (reference[index].process != nullptr && action > 70) {
            calendar.remove(*std::exchange(reference[index].process, nullptr));
            --pending;
        } else if (pending != 0 && action < 30) {
            detail::Timer& first = *std::ranges::min_element(reference, {}, [](const detail::Timer& timer) {
                return std::pair{timer.process != nullptr ? timer.time : detail::never, timer.order};
            });
            clock = first.time;
            REQUIRE(calendar.next_time() == clock);
            REQUIRE(&calendar.pop() == std::exchange(first.process, nullptr));
            --pending;
        }
        REQUIRE(calendar.size() == pending);
    }
    CHECK(most_pending > processes / 2);
}

TEST_CASE("the calendar agrees with a plain search") {
    for (const std::size_t processes : {3U, 4U, 16U, 24U, 40U, 300U}) {
        CAPTURE(processes);
        compare_calendar(processes);
    }
}

struct Tickers {
    Time last = 0;
    int out_of_order = 0;
    double digest = 0;

    explicit Tickers(int count) {
        for (int ticker = 0; ticker < count; ++ticker) {
            spawn(tick(ticker));
        }
    }

    Process tick(int number) {
        for (;;) {
            if (number % 2 == 0) {
                co_await hold(Exponential{1});
            } else {
                co_await hold(Geometric{0.7});
            }
            out_of_order += std::exchange(last, now()) > now() ? 1 : 0;
            digest = digest * 0.999 + number;
        }
    }
};

TEST_CASE("running to a time gives what single steps give, for few timers and for thousands") {
    for (const int count : {1, 2, 3, 20, 6000}) {
        CAPTURE(count);
        const Time end = 30'000.0 / count;
        Simulation<Tickers> running{{}, count};
        running.run_until(end);
        Simulation<Tickers> stepping{{}, count};
        while (stepping.events() < running.events()) {
            stepping.step();
        }
        CHECK(running.model().out_of_order == 0);
        CHECK(running.model().last == stepping.now());
        CHECK(running.model().digest == stepping.model().digest);
        CHECK(stepping.now() <= end);
        stepping.step();
        CHECK(stepping.now() > end);
    }
}

TEST_CASE("a snapshot shrinks back after a burst, and the queue keeps its order") {
    struct Bursty {
        Store<int> queue;
    };
    Simulation<Bursty> simulation;
    simulation.modify([](Bursty& model) {
        for (int item = 0; item < 100'000; ++item) {
            model.queue.try_put(item);
        }
    });
    CHECK(simulation.snapshot().bytes() > 400'000);
    int in_order = 0;
    const auto serve = [&](int items) {
        simulation.modify([&](Bursty& model) {
            for (; items != 0; --items) {
                in_order += model.queue.pop() == in_order ? 1 : 0;
            }
        });
    };
    serve(99'990);
    CHECK(simulation.snapshot().bytes() < 8000);
    serve(10);
    CHECK(in_order == 100'000);
}

struct Containers {
    Vector<int> vector;
    Deque<int> deque;
    List<int> list;
    Set<int> set;
    Map<int, String> map;
    HashMap<int, int> hashed;
    Owned<int> owned = make_owned<int>(0);

    void add(int from, int to) {
        for (int item = from; item < to; ++item) {
            vector.push_back(item);
            deque.push_front(item);
            list.push_back(item);
            set.insert(item);
            map[item] = String(static_cast<std::size_t>(item), 'x');
            hashed[item] = item;
            *owned += item;
        }
    }

    [[nodiscard]] std::array<int, 7> sums() const {
        const auto sum = [](const auto& items) { return std::accumulate(items.begin(), items.end(), 0); };
        int letters = 0;
        int values = 0;
        for (const auto& [key, text] : map) {
            letters += static_cast<int>(std::ranges::count(text, 'x'));
            values += hashed.at(key);
        }
        return {sum(vector), sum(deque), sum(list), sum(set), letters, values, *owned};
    }
};

TEST_CASE("a snapshot covers the arena containers") {
    Simulation<Containers> simulation;
    simulation.modify([](Containers& model) { model.add(0, 40); });
    const Snapshot snapshot = simulation.snapshot();
    simulation.modify([](Containers& model) { model.add(40, 300); });
    CHECK(std::ranges::count(simulation.model().sums(), 300 * 299 / 2) == 7);
    simulation.restore(snapshot);
    simulation.modify([](Containers& model) { model.add(40, 50); });
    CHECK(std::ranges::count(simulation.model().sums(), 50 * 49 / 2) == 7);
}

TEST_CASE("a constant stays out of snapshots") {
    struct Tabled {
        const std::vector<int>& table = constant(std::vector<int>(100'000, 7));
    };
    Simulation<Tabled> simulation;
    CHECK(simulation.snapshot().bytes() < 2000);
    CHECK(simulation.model().table.back() == 7);
}

TEST_CASE("constants and declared functions may hold arena containers") {
    struct Tabled {
        const Vector<double>& table = constant(parameter("rates", Vector<double>{2, 3}));
        Tabled() {
            declare::time_share("fast", [copy = table] { return copy[1] > 2; });
        }
    };
    Simulation<Tabled> simulation;
    simulation.run_until(1);
    CHECK(simulation.measure("fast") == 1);
}

TEST_CASE("processes that come and go reuse their memory") {
    const Script script = [](World& w) -> Process {
        for (;;) {
            w.start([](World& w) -> Process {
                co_await w.pair.use(1.5);
                ++w.count;
            });
            const ProcessRef doomed = w.start([](World& w) -> Process { co_await w.store.get().within(1000); });
            co_await hold(1);
            doomed.cancel();
        }
    };
    Simulation<World> simulation{{}, script};
    simulation.run_until(10);
    const std::size_t bytes = simulation.snapshot().bytes();
    simulation.run_until(2001);
    CHECK(simulation.model().count == 2000);
    CHECK(simulation.snapshot().bytes() == bytes);
}

struct Mm1 {
    Store<Time> queue;
    Tally sojourn{"sojourn"};

    Mm1() {
        // The warm-up: room for a queue, and bins for sojourns, far beyond any that this load reaches.
        for (int place = 0; place < 64; ++place) {
            queue.try_put(0);
        }
        sojourn.observe(0);
        sojourn.observe(1000);
        spawn(arrivals());
        spawn(server());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{1});
            queue.try_put(now());
        }
    }

    Process server() {
        for (;;) {
            const Time arrived = co_await queue.get();
            co_await hold(Exponential{2});
            sojourn.observe(now() - arrived);
        }
    }
};

TEST_CASE("the hot path allocates nothing") {
    Simulation<Mm1> simulation;
    simulation.run_until(500);
    const std::size_t bytes = simulation.snapshot().bytes();
    const std::uint64_t before = detail::HeapWatch::allocations();
    simulation.run_until(30'000);
    const std::uint64_t after = detail::HeapWatch::allocations();
    CHECK(after == before);
    CHECK(simulation.events() > 60'000);
    CHECK(simulation.snapshot().bytes() == bytes);
    CHECK(detail::HeapWatch::allocations() > after); // the snapshot's, which shows that they are counted
}

} // namespace
} // namespace ramify::test
