// Claims of several units, changing capacities, interrupted work, levels and shared processors.

#include "tests/kernel/world.hpp"

#include <ramify/shared_processor.hpp>

namespace ramify::test {
namespace {

Process customer(World& w, Resource& resource, const char* name, Time comes, Time work, Claim claim = {}) {
    co_await hold(comes);
    co_await resource.use(work, claim);
    w.note(name);
}

Process interrupt_lead(World& w, Time delay) {
    co_await hold(delay);
    w.lead.interrupt();
}

TEST_CASE("two claims of 7 from 10 take turns, and a small claim waits behind them") {
    CHECK(story([](World& w) -> Process {
              w.pair.set_capacity(10);
              spawn(customer(w, w.pair, "a", 0, 2, {.units = 7}));
              spawn(customer(w, w.pair, "b", 0, 2, {.units = 7}));
              spawn(customer(w, w.pair, "small", 1, 1));
              spawn(customer(w, w.pair, "urgent", 1, 0.5, {.priority = -1, .units = 3}));
              co_return;
          }) == "urgent@1.5 a@2 small@3 b@4");
}

TEST_CASE("a claim that gives up lets the smaller ones behind it in") {
    CHECK(story([](World& w) -> Process {
              co_await w.pair.acquire();
              spawn(customer(w, w.pair, "small", 1, 1));
              w.note(co_await w.pair.acquire({.units = 2}).within(3));
              co_await hold(5);
          }) == "timeout@3 small@4");
}

TEST_CASE("a claim preempts enough holders or none") {
    CHECK(story([](World& w) -> Process {
              w.pair.set_capacity(4);
              spawn(customer(w, w.pair, "high", 0, 3, {.priority = 0}));
              spawn(customer(w, w.pair, "low", 0, 4, {.priority = 5, .units = 2}));
              spawn(customer(w, w.pair, "mid", 0, 9, {.priority = 3}));
              co_await hold(1);
              w.note(co_await w.pair.acquire({.priority = 1, .preempt = true, .units = 4}).within(0));
              w.note(w.pair.busy());
              co_await customer(w, w.pair, "one", 0, 1, {.priority = 1, .preempt = true});
          }) == "timeout@1 4@1 one@2 high@3 low@5 mid@9");
}

TEST_CASE("units can be given back in parts") {
    CHECK(story([](World& w) -> Process {
              co_await w.pair.acquire({.units = 2});
              spawn(customer(w, w.pair, "next", 0, 1));
              co_await hold(1);
              w.pair.release(1);
              co_await hold(3);
              w.note(w.pair.busy());
          }) == "next@2 1@4");
}

TEST_CASE("a shift lets work finish, and a breakdown stops it") {
    CHECK(story([](World& w) -> Process {
              spawn(customer(w, w.resource, "a", 0, 2));
              spawn(customer(w, w.resource, "b", 0, 2));
              spawn(customer(w, w.resource, "c", 0, 2));
              co_await hold(1);
              w.resource.set_capacity(0);
              co_await hold(4);
              w.resource.set_capacity(1);
              co_await hold(1);
              w.resource.set_capacity(0, {.preempt = true});
              w.note(w.resource.waiting());
              co_await hold(4);
              w.resource.set_capacity(2);
          }) == "a@2 2@6 b@11 c@12");
}

TEST_CASE("preempted work is back in line before a unit that comes free in that instant is given away") {
    CHECK(story([](World& w) -> Process {
              spawn(customer(w, w.pair, "urgent", 5, 100, {.priority = -1, .preempt = true}));
              spawn(customer(w, w.pair, "ends", 0, 5));
              spawn(customer(w, w.pair, "preempted", 1, 6));
              spawn(customer(w, w.pair, "newcomer", 2, 20));
              co_return;
          }) == "ends@5 preempted@7 newcomer@27 urgent@105");
}

TEST_CASE("a unit that is handed over is never free") {
    CHECK(story([](World& w) -> Process {
              co_await w.resource.acquire();
              spawn(customer(w, w.resource, "next", 0, 1));
              co_await hold(1);
              w.resource.hand_over(w.start([](World& v) -> Process {
                  co_await hold(2);
                  v.resource.release();
              }));
          }) == "next@4");
}

TEST_CASE("use() can be interrupted in line, at work and after preemption") {
    CHECK(story([](World& w) -> Process {
              spawn(customer(w, w.resource, "first", 0, 2));
              spawn(customer(w, w.resource, "urgent", 5, 3, {.priority = -1, .preempt = true}));
              for (const Time time : {1, 3, 6}) {
                  spawn(interrupt_lead(w, time));
              }
              co_await hold(0.5);
              for (int round = 0; round < 4; ++round) {
                  w.note(co_await w.resource.use(10).interruptible());
              }
              w.note(w.resource.busy() + w.resource.waiting());
          }) == "cut:10@1 first@2 cut:9@3 cut:8@6 urgent@8 met@18 0@18");
    CHECK(failure([](World& w) -> Process {
              spawn(interrupt_lead(w, 1));
              co_await w.resource.use(2);
          }) == doctest::Contains("Add .interruptible()"));
}

TEST_CASE("use() outlasts the loss of another resource, which the next wait then hears of") {
    CHECK(story([](World& w) -> Process {
              spawn(customer(w, w.resource, "thief", 1, 1, {.priority = -1, .preempt = true}));
              spawn(customer(w, w.resource, "thief", 5, 1, {.priority = -1, .preempt = true}));
              spawn(customer(w, w.resource, "thief", 9, 1, {.priority = -1, .preempt = true}));
              co_await w.resource.acquire();
              co_await w.pair.use(3);
              w.resource.release();
              w.note(co_await hold(1).interruptible());
              co_await w.resource.acquire();
              co_await w.pair.use(3);
              w.note(co_await hold(1).interruptible());
              co_await w.resource.acquire();
              w.note(co_await w.pair.use(3).interruptible());
          }) == "thief@2 met@4 thief@6 cut:1@7 cut:1@9 thief@10");
}

TEST_CASE("decimal amounts that should just fit do, however often, and no others") {
    CHECK(story([](World& w) -> Process {
              Level tank{1};
              int refused = 0;
              for (int round = 0; round < 1000; ++round) {
                  for (int tenth = 0; tenth < 10; ++tenth) {
                      refused += tank.try_put(0.1) ? 0 : 1;
                  }
                  refused += tank.amount() == 1 && !tank.try_put(1e-12) ? 0 : 1;
                  refused += tank.try_get(0.3) && tank.try_get(0.3) && tank.try_get(0.3) && tank.try_get(0.1) ? 0 : 1;
              }
              w.note(refused + tank.amount());
              Level bytes{9e15, 9e15 - 1};
              w.note(bytes.try_put(2) ? "fits" : "too much");
              Level small{0.3};
              co_await small.put(0.1 + 0.2);
              w.note(small.amount());
          }) == "0@0 too much@0 0.3@0");
}

Process draw_off(World& w, double amount, int priority) {
    co_await w.level.get(amount, {.priority = priority});
    w.note(amount);
}

TEST_CASE("a Level serves by priority") {
    CHECK(story([](World& w) -> Process {
              spawn(draw_off(w, 5, 1));
              spawn(draw_off(w, 1, 1));
              spawn(draw_off(w, 3, 0));
              for (int step = 0; step < 5; ++step) {
                  co_await hold(1);
                  co_await w.level.put(2);
                  w.note(step == 2 && w.level.try_get(1) ? "ahead" : "-");
              }
          }) == "-@1 -@2 3@2 ahead@3 -@4 -@5 5@5 1@5");
}

Process job(World& w, SharedProcessor& processor, Time comes, Time work) {
    co_await hold(comes);
    co_await processor.use(work);
    w.note(work);
}

TEST_CASE("a shared processor divides its cores among its jobs") {
    CHECK(story([](World& w) -> Process {
              SharedProcessor one;
              co_await all_of(spawn(job(w, one, 0, 3)).join(), spawn(job(w, one, 1, 1)).join(),
                              spawn(job(w, one, 1, 1)).join());
              SharedProcessor two{2};
              spawn(interrupt_lead(w, 3));
              const ProcessRef longest = spawn(job(w, two, 0, 4));
              spawn(job(w, two, 0, 3));
              w.note(co_await two.use(10).interruptible());
              co_await longest.join();
          }) == "1@4 1@4 3@5 cut:8@8 3@9 4@10");
}

} // namespace
} // namespace ramify::test
