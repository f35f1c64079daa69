#include "tests/kernel/world.hpp"

#include <stdexcept>
#include <vector>

namespace ramify::test {
namespace {

using doctest::Contains;

Process breaks_down() {
    co_await hold(2);
    throw std::runtime_error{"out of toner"};
}

Process hold_by_reference(const double& duration) {
    co_await hold(duration);
}

Process hold_by_pointer(const double* duration) {
    co_await hold(*duration);
}

TEST_CASE("an exception names its process and time") {
    CHECK(failure_to_build([] { Store<int>{}; }) == Contains("the model's constructor: "));
    CHECK(failure([](World& /*w*/) -> Process { co_await breaks_down(); }) ==
          "process \"lead\" at time 2: an exception was not caught: out of toner");
    CHECK(failure([](World& /*w*/) -> Process { co_await spawn(breaks_down()).join(); }) ==
          Contains("process \"breaks_down\" at time 2"));
}

TEST_CASE("a negative or NaN time is refused") {
    CHECK(failure([](World& /*w*/) -> Process { co_await hold(-1); }) == Contains("must be 0 or more, not -1"));
    CHECK(failure([](World& /*w*/) -> Process { co_await hold(NAN); }) == Contains("must be 0 or more, not NaN"));
    CHECK(failure([](World& /*w*/) -> Process { co_await hold(Normal{-9, 1}); }) == Contains("must be 0 or more"));
    CHECK(failure([](World& w) -> Process { co_await w.store.get().within(-2); }) == Contains("0 or more, not -2"));
    CHECK(failure([](World& /*w*/) -> Process { co_await hold_until(-1); }) == Contains("not past, not -1"));
    Simulation<Built> simulation{{}, +[] {}};
    CHECK(error_of([&] { simulation.run_until(NAN); }) == Contains("a finite time that is not past"));
}

TEST_CASE("a distribution with impossible parameters is refused") {
    CHECK(error_of([] { return Exponential{-1}; }) == "an Exponential's rate must be 0 or more, not -1");
    CHECK(error_of([] { return Geometric{1.5}; }) == Contains("from 0 to 1, not 1.5"));
    CHECK(error_of([] { return Uniform{2, 1}; }) == Contains("upper end"));
    CHECK(error_of([] { return UniformInteger{2, 1}; }) == Contains("upper end"));
    CHECK(error_of([] { return Bernoulli{NAN}; }) == Contains("not NaN"));
    CHECK(error_of([] { return Binomial{-1, 0.5}; }) == Contains("trials"));
    CHECK(error_of([] { return Poisson{-1}; }) == Contains("mean"));
    CHECK(error_of([] { return Discrete{0, 0}; }) == Contains("add up"));
    CHECK(error_of([] { return Erlang{0, 1}; }) == Contains("phases"));
    CHECK(error_of([] { return Weibull{1, 0}; }) == Contains("scale"));
    CHECK(error_of([] { return Lognormal{0, -1}; }) == Contains("deviation"));
    CHECK(error_of([] { return Pareto{0, 1}; }) == Contains("shape"));
}

TEST_CASE("a beyond that gives only the rest of a duration is refused") {
    struct Mistaken {
        double operator()(Generator& /*generator*/) const { return 10; }
        double beyond(Generator& /*generator*/, double age) const { return 10 - age; }
    };
    const Script script = [](World& /*w*/) -> Process { co_await hold(Mistaken{}); };
    Simulation<World> simulation{{}, script};
    simulation.run_until(7);
    CHECK(error_of([&] { simulation.branch(simulation.snapshot(), 1); }) == Contains("the whole duration"));
}

/// Reaching the real limit would take minutes in an unoptimised build.
void leave_steps(std::uint32_t steps) {
    detail::core().steps_left = steps;
}

TEST_CASE("a loop that takes no time is stopped") {
    CHECK(failure([](World& /*w*/) -> Process {
              co_await hold(3);
              for (leave_steps(100);;) {
                  co_await hold(0);
              }
          }) == Contains("process \"lead\" at time 3: the clock has stalled"));
    CHECK(failure([](World& w) -> Process {
              for (leave_steps(100); w.store.try_put(1);) {
                  co_await w.store.get();
              }
          }) == Contains("the clock has stalled"));
    CHECK(story([](World& w) -> Process {
              for (leave_steps(100); w.count < 1000; ++w.count) {
                  co_await hold(1);
              }
              w.note("moving");
          }) == "moving@1000");
}

Process spin(World& w) {
    co_await hold(3);
    for (;;) {
        if (++w.count == 2 * detail::events_between_looks) {
            leave_steps(100);
        }
        if (w.count == 4 * detail::events_between_looks) {
            throw std::runtime_error{"nobody noticed"};
        }
        co_await hold(0);
    }
}

TEST_CASE("a loop that takes no time is stopped in a run to a time too") {
    const Script pair = [](World& w) -> Process {
        spawn(spin(w));
        co_await spin(w);
    };
    for (const Script script : {Script{spin}, pair}) {
        Simulation<World> simulation{{}, script};
        CHECK(error_of([&] { simulation.run_until(10); }) == Contains("at time 3: the clock has stalled"));
    }
}

TEST_CASE("an unstable queue ends at the arena's limit") {
    const Script items = [](World& /*w*/) -> Process {
        for (Store<Time> queue; queue.try_put(now());) {
            co_await hold(1);
        }
    };
    const Script processes = [](World& w) -> Process {
        for (;;) {
            spawn(w.resource.use(2));
            co_await hold(1);
        }
    };
    for (const Script script : {items, processes}) {
        Simulation<World> simulation{{.arena_bytes = 1U << 18U}, script};
        CHECK(error_of([&] { simulation.run_until(1e6); }) == Contains("outgrew the arena's limit of 0.25 MiB"));
    }
}

TEST_CASE("a forgotten co_await is found") {
    const Contains missing{"co_await or spawn() is missing"};
    CHECK(failure([](World& /*w*/) -> Process {
              static_cast<void>(hold(1));
              co_await hold(1);
          }) == missing);
    CHECK(failure([](World& w) -> Process {
              co_await hold(1);
              static_cast<void>(w.resource.use(1));
          }) == missing);
    CHECK(failure_to_build([] { static_cast<void>(breaks_down()); }) == missing);
    Simulation<Built> simulation{{}, +[] {}};
    CHECK(error_of([&] { simulation.modify([](Built& /*model*/) { static_cast<void>(breaks_down()); }); }) == missing);
    CHECK(failure_to_build([] { static_cast<void>(hold(1)); }) == Contains("only a process can wait"));
    CHECK(failure_to_build([] { static_cast<void>(hold(Exponential{1})); }) == missing);
}

TEST_CASE("a coroutine that is no process cannot wait") {
    struct Foreign {
        struct promise_type {
            Foreign get_return_object() { return {}; }
            std::suspend_never initial_suspend() { return {}; }
            std::suspend_never final_suspend() noexcept { return {}; }
            void return_void() {}
            void unhandled_exception() {}
        };
    };
    static std::string problem;
    Simulation<Built> simulation{{}, +[] {}};
    simulation.modify([](Built& /*model*/) {
        []() -> Foreign {
            try {
                co_await hold(Exponential{1});
            } catch (const ModelError& error) {
                const detail::KernelHeap unwatched;
                problem = error.what();
            }
        }();
    });
    CHECK(problem.find("only a process can wait") != std::string::npos);
}

TEST_CASE("a process cannot refer to a local that will be gone") {
    const Contains gone{"will be gone when it runs"};
    CHECK(failure_to_build([] { spawn(hold_by_reference(1)); }) == gone);
    CHECK(failure_to_build([] {
              const double duration = now();
              spawn(hold_by_pointer(&duration));
          }) == gone);
    CHECK(failure_to_build([] { spawn([duration = now()]() -> Process { co_await hold(duration); }()); }) == gone);
    CHECK(failure([](World& w) -> Process {
              spawn([&w]() -> Process { co_await w.signal.wait(); }());
              co_await hold(1);
          }) == gone);
    CHECK(failure([](World& /*w*/) -> Process {
              spawn(hold_by_reference(now() + 1));
              co_await hold(1);
          }) == gone);
    CHECK(story([](World& w) -> Process {
              const double duration = now() + 2;
              co_await spawn(hold_by_reference(duration)).join();
              co_await hold_by_pointer(&duration);
              const auto report = [&w]() -> Process { co_return w.note("a local of a process will do"); };
              co_await report();
          }) == "a local of a process will do@4");
}

TEST_CASE("a declaration cannot refer to a local that will be gone") {
    CHECK(failure_to_build([] {
              int count = 0;
              declare::observable("count", [&] { return count; });
          }) == Contains("captures a local variable by reference"));
    CHECK(failure_to_build([] { declare::time_share("late", now() > 1); }) ==
          Contains("not part of the model's state"));
}

TEST_CASE("heap memory of an over-aligned type is refused too") {
    struct alignas(128) Line {
        int first = 0;
    };
    struct Keeper {
        std::unique_ptr<Line> line = std::make_unique<Line>();
    };
    Simulation<Keeper> simulation;
    CHECK(reinterpret_cast<std::uintptr_t>(simulation.model().line.get()) % 128 == 0);
    CHECK(error_of([&] { return simulation.snapshot(); }) == Contains("keeps 128 bytes of heap memory"));
}

TEST_CASE("heap memory that a model keeps is refused at a snapshot") {
    const Script script = [](World& w) -> Process {
        w.note(std::string(100, 'x')); // gone within the event, so it does no harm
        co_await hold(1);
        const std::vector<char> local(40, 'x');
        co_await hold(1);
        w.note(std::string_view{local.data(), local.size()}); // uses the memory, so that the compiler keeps it
    };
    Simulation<World> simulation{{}, script};
    simulation.run_until(0.5);
    const Snapshot clean = simulation.snapshot();
    simulation.run_until(1.5);
    const Contains kept{"process \"lead\" keeps 40 bytes of heap memory"};
    CHECK(error_of([&] { return simulation.snapshot(); }) == kept);
    CHECK(error_of([&] { simulation.restore(clean); }) == kept);

    struct Keeper {
        std::vector<double> member = std::vector<double>(3);
    };
    CHECK(error_of([] { return Simulation<Keeper>{}.snapshot(); }) == Contains("constructor keeps 24 bytes"));
}

TEST_CASE("parts of a model outside the arena are refused") {
    CHECK(error_of([] { Store<int>{}; }) == Contains("used outside its simulation"));
    CHECK(failure_to_build([] { Store<int>{}; }) == Contains("a Store is outside the arena"));
    CHECK(failure_to_build([] { std::make_unique<Resource>(); }) == Contains("a Resource is outside the arena"));
}

TEST_CASE("an interrupt or a preemption that a wait does not expect is refused") {
    const Contains unexpected{"in a wait that does not expect it"};
    CHECK(failure([](World& w) -> Process {
              w.start([](World& w) -> Process { co_return w.lead.interrupt(); });
              co_await hold(1);
          }) == unexpected);
    CHECK(failure([](World& w) -> Process {
              co_await w.resource.acquire();
              spawn(w.resource.use(1, {.priority = -1, .preempt = true}));
              co_await hold(1);
          }) == unexpected);
    CHECK(failure([](World& w) -> Process {
              w.start([](World& w) -> Process { co_return w.lead.interrupt(); });
              co_await w.resource.use(1);
          }) == Contains("expects only preemption"));
}

TEST_CASE("misuse of a primitive is refused") {
    CHECK(failure([](World& w) -> Process { co_return w.resource.release(); }) == Contains("does not hold"));
    CHECK(failure([](World& w) -> Process { co_return w.lead.cancel(); }) == Contains("cannot cancel itself"));
    CHECK(failure([](World& w) -> Process { co_await w.lead.join(); }) == Contains("its own end"));
    CHECK(failure([](World& w) -> Process { co_return w.note(w.store.pop()); }) == Contains("the Store is empty"));
    CHECK(failure([](World& w) -> Process { co_await w.level.get(11); }) == Contains("must fit"));
    CHECK(failure([](World& w) -> Process { w.note(*co_await w.store.get().within(1)); }) == Contains("has no value"));
    CHECK(failure([](World& /*w*/) -> Process { co_return set_priority(40'000); }) == Contains("not 40000"));
    CHECK(failure([](World& w) -> Process {
              const Process task = w.resource.use(1);
              co_await task;
              co_await task;
          }) == Contains("only once"));
}

} // namespace
} // namespace ramify::test
