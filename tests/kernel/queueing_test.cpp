#include "tests/kernel/world.hpp"

namespace ramify::test {
namespace {

Process get_one(World& w) {
    w.note(co_await w.store.get());
}

Process get_in_time(World& w) {
    w.note(co_await w.store.get().within(1));
}

Process job(World& w, Resource& resource, const char* name, Time arrival, Time work, Claim claim = {}) {
    co_await hold(arrival);
    co_await resource.use(work, claim);
    w.note(name);
}

Process change_level(World& w, double change) {
    if (change > 0) {
        co_await w.level.put(change);
    } else {
        co_await w.level.get(-change);
    }
    w.note(change);
}

constexpr Claim urgent{.priority = -1, .preempt = true};

TEST_CASE("a full store refuses or blocks and keeps its order") {
    CHECK(story([](World& w) -> Process {
              w.start([](World& w) -> Process {
                  for (int item = 1; item <= 3; ++item) {
                      co_await w.store.put(item);
                  }
                  w.note(w.store.try_put(4) ? "kept" : "lost");
                  w.note(co_await w.store.put(5).within(0.5));
              });
              for (;;) {
                  co_await hold(1);
                  w.note(co_await w.store.get());
              }
          }) == "1@1 lost@1 timeout@1.5 2@2 3@3");
}

TEST_CASE("an item goes to the first getter and is not open to theft") {
    CHECK(story([](World& w) -> Process {
              w.start(get_one);
              w.start(get_in_time);
              co_await hold(0.5);
              w.store.try_put(7);
              w.note(w.store.try_get() ? "stolen" : "safe");
          }) == "safe@0.5 7@0.5 timeout@1");
}

TEST_CASE("peek leaves the item in its place") {
    CHECK(story([](World& w) -> Process {
              w.start([](World& w) -> Process {
                  co_await hold(1);
                  w.store.try_put(7);
              });
              w.note(co_await w.store.peek());
              w.note(w.store.size());
              w.note(w.store.pop());
              w.note(w.store.size());
          }) == "7@1 1@1 7@1 0@1");
}

TEST_CASE("an item is shown to all who peek unless a process waits to take it") {
    CHECK(story([](World& w) -> Process {
              const Script look = [](World& w) -> Process { w.note(co_await w.store.peek()); };
              w.start(look);
              w.start([](World& w) -> Process { w.note(-co_await w.store.get()); });
              co_await hold(1);
              w.store.try_put(7);
              w.start(look);
              co_await hold(1);
              w.store.try_put(8);
          }) == "-7@1 8@2 8@2");
}

TEST_CASE("a store without capacity hands items over directly") {
    CHECK(story([](World& w) -> Process {
              Store<Owned<int>> hatch{0};
              w.note(hatch.try_put(make_owned<int>(1)) ? "kept" : "lost");
              spawn([](Store<Owned<int>>& into) -> Process { co_await into.put(make_owned<int>(2)); }(hatch));
              co_await hold(1);
              w.note(*co_await hatch.get());
          }) == "lost@0 2@1");
}

TEST_CASE("a store keeps its order while it wraps and grows") {
    CHECK(story([](World& w) -> Process {
              Store<int> queue;
              for (int item = 0; item < 1000; item += 2) {
                  queue.try_put(item);
                  queue.try_put(item + 1);
                  w.count += co_await queue.get() == item / 2 ? 1 : 0;
              }
              w.note(w.count);
          }) == "500@0");
}

TEST_CASE("a priority store gives the least item and equal ones in order") {
    struct ByTens {
        bool operator()(int a, int b) const { return a / 10 < b / 10; }
    };
    CHECK(story([](World& w) -> Process {
              PriorityStore<int, ByTens> queue;
              for (const int item : {25, 13, 21, 19, 5, 11}) {
                  queue.try_put(item);
              }
              for (;;) {
                  w.note(co_await queue.get());
              }
          }) == "5@0 13@0 19@0 11@0 25@0 21@0");
}

TEST_CASE("when a timeout ties with a put the earlier event wins and the item survives") {
    CHECK(story([](World& w) -> Process {
              w.start(get_in_time, 1);
              co_await hold(1);
              w.store.try_put(7);
              w.note(w.store.size());
          }) == "0@1 met@1");
    CHECK(story([](World& w) -> Process {
              w.start(get_in_time, -1);
              set_priority(1);
              co_await hold(1);
              w.store.try_put(7);
              w.note(w.store.size());
          }) == "timeout@1 1@1");
}

TEST_CASE("a resource serves by priority and then by arrival") {
    CHECK(story([](World& w) -> Process {
              spawn(job(w, w.pair, "a", 0, 4));
              spawn(job(w, w.pair, "b", 0, 20));
              spawn(job(w, w.pair, "c", 1, 1));
              spawn(job(w, w.pair, "d", 1, 1));
              spawn(job(w, w.pair, "e", 2, 1, {.priority = -1}));
              co_await hold(3);
              w.note(co_await w.pair.acquire().within(0.5));
              w.note(10 * w.pair.busy() + w.pair.waiting());
          }) == "timeout@3.5 23@3.5 a@4 e@5 c@6 d@7 b@20");
}

TEST_CASE("use resumes preempted work ahead of equal claims") {
    CHECK(story([](World& w) -> Process {
              spawn(job(w, w.resource, "equal", 1, 1, {.preempt = true}));
              spawn(job(w, w.resource, "first", 2, 3, urgent));
              spawn(job(w, w.resource, "second", 6, 2, urgent));
              co_await w.resource.use(Uniform{10, 10});
              w.note("lead");
          }) == "first@5 second@8 lead@15 equal@16");
}

TEST_CASE("preemption takes from the least urgent holder") {
    CHECK(story([](World& w) -> Process {
              spawn(job(w, w.pair, "low", 0, 5, {.priority = 2}));
              spawn(job(w, w.pair, "middle", 0, 5, {.priority = 1}));
              co_await job(w, w.pair, "high", 1, 2, urgent);
          }) == "high@3 middle@5 low@7");
}

TEST_CASE("work that is preempted as it ends is done") {
    CHECK(story([](World& w) -> Process {
              spawn(job(w, w.resource, "low", 0, 2), {.priority = 1});
              co_await job(w, w.resource, "high", 2, 3, urgent);
          }) == "low@2 high@5");
}

TEST_CASE("a unit can be preempted in the instant in which it was granted") {
    CHECK(story([](World& w) -> Process {
              spawn(job(w, w.resource, "low", 0, 2));
              co_await w.resource.use(1);
              co_await w.resource.use(3, urgent);
          }) == "low@6");
}

Process hold_for_no_time(World& w) {
    co_await w.resource.acquire();
    w.resource.release();
    w.note(co_await hold(1).interruptible());
}

TEST_CASE("releasing a unit that was just lost settles the preemption") {
    CHECK(story([](World& w) -> Process {
              w.start(hold_for_no_time);
              co_await w.resource.use(1);
              co_await w.resource.use(3, urgent);
          }) == "met@2");
}

TEST_CASE("releasing a unit that was just lost keeps other news") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef other = w.start(hold_for_no_time);
              co_await w.resource.use(1);
              other.interrupt();
              co_await w.resource.use(3, urgent);
          }) == "cut:1@1");
    CHECK(story([](World& w) -> Process {
              w.start([](World& w) -> Process {
                  co_await w.pair.acquire();
                  co_await hold_for_no_time(w);
              });
              co_await w.pair.acquire();
              co_await w.resource.use(1);
              co_await w.pair.acquire(urgent);
              co_await w.resource.use(3, urgent);
          }) == "cut:1@1");
}

TEST_CASE("units that were lost as they were granted do not pile up") {
    const Script script = [](World& w) -> Process {
        w.start([](World& w) -> Process {
            for (;;) {
                co_await w.resource.acquire();
                const Outcome<> work = co_await hold(1).interruptible();
                w.count += work ? 0 : 1;
            }
        });
        for (;;) {
            co_await w.resource.use(1, urgent);
        }
    };
    Simulation<World> simulation{{}, script};
    simulation.run_until(10);
    const std::size_t bytes = simulation.snapshot().bytes();
    simulation.run_until(100);
    CHECK(simulation.model().count == 100);
    CHECK(simulation.snapshot().bytes() == bytes);
}

TEST_CASE("a unit passes on when its holder ends or is cancelled just after the grant") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef granted = spawn(job(w, w.resource, "cancelled", 0, 1));
              const ProcessRef waiting = spawn(job(w, w.resource, "cancelled", 0, 1));
              w.start([](World& w) -> Process { co_await w.resource.acquire(); });
              spawn(job(w, w.resource, "last", 0.5, 1));
              co_await w.resource.use(1);
              waiting.cancel();
              granted.cancel();
          }) == "last@2");
}

TEST_CASE("a level serves each of its lines in order") {
    CHECK(story([](World& w) -> Process {
              spawn(change_level(w, -6));
              spawn(change_level(w, -1));
              co_await hold(1);
              co_await w.level.put(5);
              w.note(w.level.try_get(1) ? "overtook" : "refused");
              spawn(change_level(w, 8));
              co_await hold(1);
              w.note(co_await w.level.put(1).within(1));
              w.note(w.level.amount());
          }) == "refused@1 timeout@3 5@3");
    CHECK(story([](World& w) -> Process {
              spawn(change_level(w, -6));
              spawn(change_level(w, -1));
              co_await hold(1);
              co_await w.level.put(10);
              spawn(change_level(w, 9));
              co_await hold(1);
              co_await w.level.get(2);
              w.note(w.level.amount());
          }) == "-6@1 -1@1 10@2 9@2");
}

TEST_CASE("a large request that leaves a level lets smaller ones through") {
    CHECK(story([](World& w) -> Process {
              w.level.try_put(3);
              spawn(change_level(w, -1));
              co_await w.level.get(9).within(1);
              const ProcessRef large = spawn(change_level(w, -9));
              spawn(change_level(w, -2));
              co_await hold(1);
              large.cancel();
          }) == "-1@1 -2@2");
}

} // namespace
} // namespace ramify::test
