// Code that some compilers get wrong. CMakeLists.txt also compiles this file with each TRY_ macro.

#include "tests/kernel/world.hpp"

namespace ramify::test {
namespace {

#ifdef __clang__
constexpr bool awaits_both_arms = false;
#else
constexpr bool awaits_both_arms = true;
#endif

/// Counts its living copies.
class Cargo {
public:
    explicit Cargo(int& living) : living_(&living) { ++living; }
    Cargo(const Cargo& other) : Cargo(*other.living_) {}
    Cargo& operator=(const Cargo&) = delete;
    ~Cargo() { --*living_; }

private:
    int* living_;
};

/// An aggregate, and also a distribution.
struct Job {
    Time work;
    Cargo cargo;

    double operator()(Generator& /*generator*/) const { return work; }
};

Process customer(Job job) {
    co_await hold(job);
}

Task<> look_at(const Job& job) {
    co_await hold(job.work);
}

Task<int> rework(World& w, Time duration) {
    const Witness witness{w, "done"};
    co_await hold(duration);
    co_return 1;
}

int living_after(Script script) {
    Simulation<World> simulation{{}, script};
    run_out(simulation);
    return simulation.model().count;
}

TEST_CASE("an aggregate with a destructor can be spawned, and awaited by name") {
    CHECK(living_after([](World& w) -> Process {
              spawn(customer(Job{1, Cargo{w.count}}));
              const Job job{3, Cargo{w.count}};
              co_await look_at(job);
              co_await hold(job);
              co_await w.signal.wait().within(job);
              co_await w.resource.use(job);
          }) == 0);
}

TEST_CASE("only GCC 12 destroys an aggregate twice where the kernel cannot see it") {
    CHECK(living_after([](World& w) -> Process { co_await look_at(Job{1, Cargo{w.count}}); }) ==
          (detail::is_gcc_12 ? -1 : 0));
}

#ifdef TRY_task
Task<> work(Job job) {
    co_await hold(job.work);
}
#endif

[[maybe_unused]] Process attempt([[maybe_unused]] World& w) {
#ifdef TRY_task
    co_await work(Job{1, Cargo{w.count}});
#elif defined(TRY_hold)
    co_await hold(Job{1, Cargo{w.count}});
#elif defined(TRY_use)
    co_await w.resource.use(Job{1, Cargo{w.count}});
#elif defined(TRY_lambda)
    co_await wait_until([cargo = Cargo{w.count}] { return true; });
#endif
    co_return;
}

TEST_CASE("a choice between waits or tasks runs the chosen one") {
    CHECK(story([](World& w) -> Process {
              co_await (w.count == 0 ? hold(1.0) : hold(10.0));
              co_await (w.count == 1 ? hold(1.0) : w.count == 2 ? hold(2.0) : hold(10.0));
              co_await (w.count == 1 ? w.resource.acquire() : w.pair.acquire());
              w.note(w.pair.busy() - w.resource.busy());
              co_await (w.count == 0 ? rework(w, 1) : rework(w, 5));
              co_await (w.count == 1 ? rework(w, 1) : rework(w, 5));
          }) == "1@11 done@12 done@17");
}

Task<int> inspect(World& w) {
    co_return w.count != 0 ? co_await rework(w, 2) : 0;
}

// If this fails because a GCC has been mended, say so in docs/modelling.md.
TEST_CASE("an arm that the compiler awaits in vain is an error") {
    const Script of_task = [](World& w) -> Process { w.note(co_await inspect(w)); };
    const Script of_wait = [](World& w) -> Process {
        w.store.try_put(5);
        w.note(w.count != 0 ? co_await w.store.get() : 0);
    };
    for (const Script script : {of_task, of_wait}) {
        if (awaits_both_arms) {
            CHECK(failure(script) == doctest::Contains("Write that choice with if and else"));
        } else {
            CHECK(story(script) == "0@0");
        }
    }
}

} // namespace
} // namespace ramify::test
