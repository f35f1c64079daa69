#include "kernel/snapshots/heap_watch.hpp"
#include "kernel/snapshots/state_copy.hpp"
#include "tests/kernel/world.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <numeric>
#include <set>
#include <vector>

namespace ramify::test {
namespace {

TEST_CASE_FIXTURE(Bare, "arena blocks are aligned and large enough and reused within their class") {
    std::vector<std::size_t> sizes(600);
    std::iota(sizes.begin(), sizes.end(), 1);
    sizes.insert(sizes.end(), {1024, 1025, 1536, 1537, 65536, 65537, 1U << 20U});
    for (const std::size_t bytes : sizes) {
        CAPTURE(bytes);
        std::construct_at(&arena, memory.data(), memory.data() + memory.size()); // each size starts from an empty one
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

TEST_CASE("a state of any size and alignment is copied whole and nothing beside it") {
    Generator generator{1};
    std::vector<std::byte> from(17'000);
    std::ranges::generate(from, [&] { return static_cast<std::byte>(generator() | 1U); });
    for (std::size_t bytes = 0; bytes < 16'900; bytes += bytes < 1100 ? 1 : 61) {
        const std::span<const std::byte> state = std::span{from}.subspan(generator() % 64, bytes);
        const std::size_t start = generator() % 64;
        std::vector<std::byte> copied(bytes + 320);
        std::vector<std::byte> wanted = copied;
        std::ranges::copy(state, &wanted[start]);
        detail::copy_state(&copied[start], state);
        CAPTURE(bytes);
        REQUIRE(std::ranges::equal(copied, wanted));
    }
}

TEST_CASE_FIXTURE(Bare, "arena blocks of many classes are all reused in any order and given back by a trim") {
    Generator generator{1};
    std::vector<std::pair<std::size_t, void*>> blocks(300);
    std::set<void*> addresses;
    for (auto& [bytes, block] : blocks) {
        bytes = std::size_t{100} << generator() % 8;
        addresses.insert(block = arena.allocate(bytes));
    }
    const auto free_all = [&] {
        std::ranges::shuffle(blocks, generator);
        for (const auto& [bytes, block] : blocks) {
            arena.deallocate(block, bytes);
        }
    };
    free_all();
    std::ranges::shuffle(blocks, generator);
    for (auto& [bytes, block] : blocks) {
        CHECK(addresses.erase(block = arena.allocate(bytes)) == 1);
    }
    free_all();
    arena.trim();
    CHECK(arena.top() == memory.data());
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
