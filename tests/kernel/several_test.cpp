// Waits for several things, for a condition, and for an item that fits.

#include "kernel/simulation/engine.hpp"
#include "tests/kernel/world.hpp"

#include <ramify/filter_store.hpp>

namespace ramify::test {
namespace {

Process put_later(Store<int>& store, Time delay, int item) {
    co_await hold(delay);
    store.try_put(item);
}

Process occupy(Resource& resource, Time duration) {
    co_await resource.use(duration);
}

Process pause(Time duration) {
    co_await hold(duration);
}

Process count_up(World& w, int times) {
    for (; times != 0; --times) {
        co_await hold(1);
        ++w.count;
    }
}

TEST_CASE("the first of two stores takes one item at a tie, and leaves the other") {
    CHECK(story([](World& w) -> Process {
              Store<int> other;
              spawn([](Store<int>& first, Store<int>& second) -> Process {
                  co_await hold(2);
                  first.try_put(7);
                  second.try_put(8);
              }(other, w.store));
              const auto got = co_await first_of(w.store.get(), other.get());
              w.note(std::get<1>(got));
              other.try_put(9);
              const auto next = co_await first_of(w.store.get(), other.get());
              w.note(std::get<0>(next));
              w.note(other.pop());
          }) == "7@2 8@2 9@2");
}

TEST_CASE("the first of a signal and a resource leaves the line that it did not need") {
    CHECK(story([](World& w) -> Process {
              spawn(occupy(w.resource, 3));
              w.start([](World& v) -> Process {
                  co_await hold(2);
                  v.signal.notify_all();
                  co_await v.resource.acquire();
                  v.note("behind");
              });
              co_await hold(1);
              const auto first = co_await first_of(w.resource.acquire(), w.signal.wait());
              w.note(static_cast<double>(first.index()));
              w.note(w.resource.waiting());
          }) == "1@2 1@2 behind@3");
}

TEST_CASE("the first of several can time out or be interrupted, and then takes nothing") {
    CHECK(story([](World& w) -> Process {
              w.note(co_await first_of(w.store.get(), w.level.get(1)).within(1));
              w.start([](World& v) -> Process {
                  co_await hold(1);
                  v.lead.interrupt();
                  v.store.try_put(1);
                  v.level.try_put(1);
              });
              w.note(co_await first_of(w.store.get(), w.level.get(1)).interruptible());
              w.note(w.store.size() + w.level.amount());
          }) == "timeout@1 cut:0@2 2@2");
}

TEST_CASE("all of several waits in every line at once") {
    CHECK(story([](World& w) -> Process {
              spawn(put_later(w.store, 1, 5));
              w.start([](World& v) -> Process { v.note(co_await v.store.get().within(9)); });
              const auto all = co_await all_of(spawn(pause(3)).join(), w.store.get(), spawn(pause(2)).join());
              w.note(std::get<1>(all));
              w.note(co_await all_of(spawn(pause(1)).join(), spawn(pause(4)).join()).within(2));
          }) == "5@3 timeout@5 timeout@9");
    CHECK(story([](World& w) -> Process {
              const auto both = co_await all_of(w.store.get(), w.store.put(4));
              w.note(std::get<0>(both));
          }) == "4@0");
}

TEST_CASE("a condition still holds when its process goes on") {
    const Script script = [](World& w) -> Process {
        for (int customer = 0; customer < 2; ++customer) {
            w.start([](World& v) -> Process {
                co_await wait_until([&v] { return v.count >= 2; });
                v.note(v.count -= 2);
            });
        }
        co_await count_up(w, 5);
        w.note(co_await wait_until([&w] { return w.count == 9; }).within(1));
    };
    CHECK(story(script) == "0@2 0@4 timeout@6");
    Simulation<World> unwatched{{}, script};
    unwatched.run_until(10);
    CHECK(unwatched.model().log == "0@2 0@4 timeout@6");
}

TEST_CASE("a condition is read after a snapshot is restored, and after a change from outside") {
    Simulation<World> simulation{{}, Script{[](World& w) -> Process {
                                     spawn(count_up(w, 3));
                                     co_await wait_until([&w] { return w.count == 2; });
                                     w.note("two");
                                     co_await wait_until([&w] { return w.count == 7; });
                                     w.note("seven");
                                 }}};
    simulation.run_until(1.5);
    const Snapshot waiting = simulation.snapshot();
    simulation.run_until(5);
    simulation.restore(waiting);
    simulation.run_until(5);
    simulation.modify([](World& w) { w.count = 7; });
    simulation.run_until(6);
    CHECK(simulation.model().log == "two@2 seven@5");
}

Process take_multiple(World& w, FilterStore<int>& store, int factor) {
    w.note(co_await store.get([factor](int item) { return item % factor == 0; }));
}

TEST_CASE("a filter store gives each process the first item that fits") {
    CHECK(story([](World& w) -> Process {
              FilterStore<int> store{2};
              spawn(take_multiple(w, store, 5));
              spawn(take_multiple(w, store, 2));
              for (int item = 3; item <= 9; item += item == 4 ? 5 : 1) {
                  co_await hold(1);
                  co_await store.put(item);
              }
              w.note(store.try_put(7) ? "stored" : "full");
              w.note(store.try_put(10) ? "passed" : "full");
              spawn(take_multiple(w, store, 11));
              co_await hold(1);
              spawn(take_multiple(w, store, 13));
              co_await store.put(13);
              w.note(store.try_get([](int item) { return item % 3 == 0; }).value_or(0));
              w.note(store.size());
          }) == "4@2 full@3 passed@3 10@3 13@4 3@4 1@4");
}

TEST_CASE("a deadlock is told by who waits for what") {
    Simulation<World> simulation{{}, Script{[](World& w) -> Process {
                                     co_await w.resource.acquire();
                                     const ProcessRef rival = spawn(
                                         [](World& v) -> Process {
                                             co_await v.pair.acquire({.units = 2});
                                             co_await v.resource.use(1);
                                         }(w),
                                         {.name = "rival"});
                                     co_await hold(1);
                                     co_await first_of(w.pair.acquire(), w.level.get(4), rival.join());
                                 }}};
    run_out(simulation);
    std::string text;
    simulation.modify([&](World& /*w*/) {
        const detail::KernelHeap unwatched;
        text = detail::describe_waits(detail::core());
    });
    CHECK(text ==
          " Of those left, lead#1 waits for a unit of a Resource of 2, held by rival#2 or an amount of 4 in a "
          "Level that has 0 or the end of rival#2; rival#2 waits for a unit of a Resource of 1, held by lead#1.");
}

} // namespace
} // namespace ramify::test
