#include "kernel/simulation/engine.hpp"
#include "tests/kernel/world.hpp"

#include <stdexcept>

namespace ramify::test {
namespace {

Process note_after(World& w, Time delay, const char* what) {
    co_await hold(delay);
    w.note(what);
}

Process await_signal(World& w, const char* what) {
    co_await w.signal.wait();
    w.note(what);
}

Process hold_twice(World& w) {
    w.note(co_await hold(5).interruptible());
    w.note(co_await hold(7).interruptible());
}

Task<int> slow_double(int value) {
    co_await hold(1);
    if (value < 0) {
        throw std::domain_error{"negative"};
    }
    co_return 2 * value;
}

Task<int> at_once(int value) {
    co_return value;
}

Task<int> descend(int depth, int value) {
    if (depth == 0) {
        co_return co_await slow_double(value);
    }
    co_return 1 + co_await descend(depth - 1, value);
}

TEST_CASE("hold takes a time or a distribution and hold_until a moment") {
    CHECK(story([](World& w) -> Process {
              co_await hold(1.5);
              w.note("a");
              co_await hold(Uniform{2, 2});
              w.note("b");
              co_await hold_until(10);
              w.note("c");
              co_await hold(Exponential{0});
              w.note("never");
          }) == "a@1.5 b@3.5 c@10");
}

TEST_CASE("an instant runs by priority and then in order of scheduling") {
    CHECK(story([](World& w) -> Process {
              spawn(note_after(w, 2, "later"), {.priority = -32768});
              spawn(note_after(w, 1, "last"), {.priority = 32767});
              spawn(note_after(w, 1, "first"));
              spawn(note_after(w, 1, "second"));
              spawn(note_after(w, 1, "urgent"), {.priority = -1});
              w.note("parent");
              set_priority(1);
              co_await hold(1);
              w.note("parent");
          }) == "parent@0 urgent@1 first@1 second@1 parent@1 last@1 later@2");
}

TEST_CASE("an unwatched run ends with the instant in which its budget does") {
    const Script script = [](World& w) -> Process {
        for (;; co_await hold(1)) {
            for (int step = 0; step < 9; ++step, ++w.count) {
                co_await hold(0);
            }
        }
    };
    detail::Engine engine{{[script] { return detail::build_model<World>(script); }, {}, {}, {}}};
    const detail::Engine::Enter inside{engine};
    engine.core().run_unwatched(100, 25);
    CHECK(engine.core().state.now == 2);
    CHECK(engine.core().events == 30);
    CHECK(static_cast<World*>(engine.model())->count == 27);
}

TEST_CASE("slots stay exact at 1e12") {
    CHECK(story([](World& w) -> Process {
              co_await hold(1e12);
              spawn(note_after(w, 1000, "leap"));
              for (int slot = 0; slot < 1000; ++slot) {
                  co_await hold(Geometric{1});
              }
              w.note("steps");
          }) == "leap@1000000001000 steps@1000000001000");
}

TEST_CASE("activate wakes a passive process once and no other") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef sleeper = w.start([](World& w) -> Process {
                  co_await passivate();
                  w.note("woken");
                  w.note(co_await passivate().within(1));
                  this_process().activate();
                  co_await hold(5);
                  w.note("held");
              });
              co_await hold(1);
              sleeper.activate();
              sleeper.activate();
              co_await hold(2);
              sleeper.activate();
          }) == "woken@1 timeout@2 held@7");
}

TEST_CASE("nested tasks give values and pass exceptions up") {
    CHECK(story([](World& w) -> Process {
              w.note(co_await slow_double(co_await slow_double(3)));
              try {
                  co_await descend(3, -1);
              } catch (const std::domain_error& error) {
                  w.note(error.what());
              }
              w.note(co_await slow_double(1) + co_await slow_double(2));
          }) == "12@2 negative@3 6@5");
}

TEST_CASE("deep and long chains of tasks leave the stack alone") {
    CHECK(story([](World& w) -> Process {
              w.note(co_await descend(100'000, 0));
              for (int call = 0; call < 300'000; ++call) {
                  w.count += co_await at_once(1);
              }
              w.note(w.count);
          }) == "100000@1 300000@1");
}

TEST_CASE("join waits for an end or a cancellation") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef child = spawn(note_after(w, 3, "child"));
              w.note(co_await child.join().within(1));
              co_await child.join();
              w.note(co_await child.join().within(1));
              w.start([](World& w) -> Process {
                  co_await w.lead.join();
                  w.note("joined");
              });
              w.start([](World& w) -> Process {
                  co_await hold(1);
                  w.lead.cancel();
              });
              co_await passivate();
          }) == "timeout@1 child@3 met@3 joined@4");
}

TEST_CASE("a reference to an ended process does not reach the next user of its record") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef old = spawn(note_after(w, 1, "old"));
              co_await old.join();
              const ProcessRef young = spawn(note_after(w, 1, "young"));
              old.interrupt();
              old.cancel();
              w.note(!old.alive() && young.alive() && old != young ? "apart" : "confused");
          }) == "old@1 apart@1 young@2");
}

TEST_CASE("a signal wakes in order of waiting and has no memory") {
    CHECK(story([](World& w) -> Process {
              w.signal.notify_all();
              for (const char* name : {"a", "b", "c"}) {
                  spawn(await_signal(w, name));
              }
              co_await hold(1);
              w.signal.notify_one();
              co_await hold(1);
              w.signal.notify_all();
              w.note(co_await w.signal.wait().within(Uniform{1, 1}));
          }) == "a@1 b@2 c@2 timeout@3");
}

TEST_CASE("a wait that is met drops its timeout") {
    CHECK(story([](World& w) -> Process {
              w.start([](World& w) -> Process {
                  w.note(co_await w.signal.wait().within(5));
                  co_await passivate();
                  w.note("stale timer");
              });
              co_await hold(1);
              w.signal.notify_one();
          }) == "met@1");
}

TEST_CASE("an interrupt reports what remained") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef target = w.start(hold_twice);
              co_await hold(2);
              target.interrupt();
          }) == "cut:3@2 met@9");
}

TEST_CASE("an interrupt of a process that is already woken ends its next wait") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef target = w.start(hold_twice);
              co_await hold(2);
              target.interrupt();
              target.interrupt();
          }) == "cut:3@2 cut:7@2");
    CHECK(story([](World& w) -> Process {
              const ProcessRef target = w.start([](World& w) -> Process {
                  w.note(*co_await w.store.get().interruptible());
                  w.note(co_await w.store.get().interruptible());
                  w.note(co_await w.store.get());
              });
              co_await hold(1);
              w.store.try_put(8);
              w.store.try_put(9);
              target.interrupt();
          }) == "8@1 cut:0@1 9@1");
}

TEST_CASE("cancel destroys locals from the inside out and drops the timer") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef target = w.start([](World& w) -> Process {
                  const Witness outer{w, "outer"};
                  co_await [](World& w) -> Process {
                      const Witness inner{w, "inner"};
                      co_await descend(1000, 0);
                  }(w);
                  w.note("survived");
              });
              spawn(note_after(w, 0, "never started")).cancel();
              co_await hold(0.5);
              target.cancel();
          }) == "inner@0.5 outer@0.5");
}

TEST_CASE("a destructor in a cancelled process can interrupt the one that cancels it") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef child = w.start([](World& w) -> Process {
                  struct Alarm {
                      ProcessRef target;
                      ~Alarm() { target.interrupt(); }
                  } const alarm{w.lead};
                  co_await passivate();
              });
              co_await hold(1);
              child.cancel();
              w.note(co_await hold(4).interruptible());
          }) == "cut:4@1");
}

// These three have no locals on purpose: GCC 12 lays out such frames wrongly.

Process branch_on_wait(World& w) {
    if (co_await w.signal.wait().within(1)) {
        w.note("met");
    } else {
        w.note("timeout");
    }
}

Process loop_on_wait(World& w) {
    while (co_await w.store.get().within(1)) {
        w.note("item");
    }
    w.note("done");
}

Task<bool> answer_by_wait(World& w) {
    if (co_await w.signal.wait().within(1)) {
        co_return true;
    }
    co_return false;
}

TEST_CASE("co_await as a condition works in a process without locals") {
    CHECK(story(branch_on_wait) == "timeout@1");
    CHECK(story([](World& w) -> Process {
              w.start(branch_on_wait);
              w.start(loop_on_wait);
              co_await hold(0.5);
              w.signal.notify_one();
              w.store.try_put(1);
              w.store.try_put(2);
          }) == "met@0.5 item@0.5 item@0.5 done@1.5");
}

TEST_CASE("co_await as a condition works in a nested task without locals") {
    CHECK(story([](World& w) -> Process {
              co_await branch_on_wait(w);
              co_await loop_on_wait(w);
              if (!co_await answer_by_wait(w)) {
                  w.note("no");
              }
          }) == "timeout@1 done@2 no@3");
}

TEST_CASE("a coroutine without locals can be cancelled in a condition") {
    CHECK(story([](World& w) -> Process {
              const ProcessRef plain = w.start(branch_on_wait);
              const ProcessRef nested = w.start([](World& w) -> Process {
                  if (co_await answer_by_wait(w)) {
                      w.note("yes");
                  }
              });
              w.start(loop_on_wait).cancel();
              co_await hold(0.5);
              plain.cancel();
              nested.cancel();
              w.start(branch_on_wait);
              co_await hold(0.5);
              w.signal.notify_one();
          }) == "met@1");
}

Task<int> consume(Witness /*witness*/, Vector<int> items) {
    co_await hold(1);
    co_return static_cast<int>(items.size());
}

TEST_CASE("temporaries inside co_await are destroyed once") {
    CHECK(story([](World& w) -> Process {
              Store<Witness> shelf;
              co_await shelf.put(Witness{w, "shelved"});
              const int size = co_await consume(Witness{w, "passed"}, Vector<int>(3));
              w.note(size);
              co_await hold(1);
              co_await shelf.get().within(1);
              co_await hold(1);
          }) == "passed@1 3@1 shelved@2");
}

} // namespace
} // namespace ramify::test
