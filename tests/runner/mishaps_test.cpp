// Models that crash, hang or run out of memory, as programs.

#include "tests/runner/in_child.hpp"
#include "tests/runner/with_scenario.hpp"

#include <ramify/ramify.hpp>

#include <csignal>
#include <thread>

namespace {

using namespace ramify;
using namespace testing;
using namespace std::chrono_literals;

// NOLINTNEXTLINE(misc-no-recursion)
[[gnu::noinline]] int descend(const volatile int* above) {
    const volatile int depth = *above + 1;
    return depth < 0 ? 0 : descend(&depth) + depth;
}

struct Unlucky {
    String mishap = parameter("mishap", "");
    int step = parameter("step", 3);
    Counter steps;
    int* volatile nowhere = nullptr;

    Unlucky() {
        declare::rate("steps", steps);
        if (mishap == "memory" && aim().measure == "steps") {
            throw std::bad_alloc{};
        }
        spawn(walk(), {.name = "two\nlines"});
    }

    [[nodiscard]] Process walk() const {
        for (int count = 0;; ++count) {
            if (count == step) {
                meet_mishap();
            }
            co_await hold(1);
            steps.add(draw(Poisson{1}));
        }
    }

    void meet_mishap() const {
        volatile int depth = 0;
        if (mishap == "pointer") {
            *nowhere = 1; // NOLINT(clang-analyzer-core.NullDereference)
        } else if (mishap == "stack") {
            descend(&depth);
        }
        while (mishap == "loop") {
            depth = 1;
        }
    }
};

struct Mishaps : WithScenario {
    [[nodiscard]] Outcome
    program(const std::vector<std::string>& arguments, const std::function<void()>& beside = [] {}) const {
        return in_child(*this, [&] {
            std::signal(SIGSEGV, SIG_DFL); // in place of doctest's
            std::vector<const char*> words{"program"};
            for (const std::string& argument : arguments) {
                words.push_back(argument.c_str());
            }
            std::thread{beside}.detach();
            return Program{}.model<Unlucky>("unlucky").run(static_cast<int>(words.size()), words.data());
        });
    }
};

TEST_CASE_FIXTURE(Mishaps, "a crash names its process and time, and leaves the trace and the checkpoint") {
    for (const std::string mishap : {"pointer", "stack"}) {
        CAPTURE(mishap);
        const Outcome outcome =
            program({"run", "unlucky", "--set", "parameters.mishap=" + mishap, "--trace", path("t.tsv")});
        CHECK(outcome.status == 1);
        expect_text(outcome.err, "process \"two lines\" at time 3 crashed with a segmentation fault");
        expect_text(outcome.err, "gdb --args program run unlucky --set parameters.mishap=" + mishap);
        expect_text(read("t.tsv"), "2\ttwo lines#1\tholds until 3\n3\ttwo lines#1\terror: process");
    }
    CHECK(program({"sweep", "unlucky", "--vary", "parameters.mishap=none,stack", "--checkpoint", path("c.json")})
              .status == 1);
    CHECK(member(json("c.json"), "kind") == "checkpoint");
}

TEST_CASE_FIXTURE(Mishaps,
                  "a loop without co_await ends at the budget, also in the first instant and in a check" * slow) {
    for (const auto& [command, step] : {std::pair{"run", "0"}, {"check", "3"}}) {
        const Outcome outcome = program({command, "unlucky", "--set", "parameters.mishap=loop", "--set",
                                         std::string{"parameters.step="} + step, "--set", "stop.seconds=0.2"});
        CHECK(outcome.status == 1);
        expect_text(outcome.err, "process \"two lines\" does not return");
    }
}

TEST_CASE_FIXTURE(Mishaps, "a second Ctrl-C ends the program") {
    const Outcome outcome = program({"run", "unlucky", "--set", "parameters.mishap=loop"}, [] {
        for (;;) {
            std::this_thread::sleep_for(400ms);
            std::raise(SIGINT);
        }
    });
    CHECK(outcome.status == 130);
}

TEST_CASE_FIXTURE(Mishaps, "a sweep that runs out of memory writes its other points") {
    CHECK(program({"sweep", "unlucky", "--vary", "parameters.mishap=none,memory", "--set", "measure=steps", "--json",
                   path("r.json")})
              .status == 1);
    CHECK(is_true(json("r.json"), "points.0.converged"));
    CHECK(member(json("r.json"), "points.1.error") == "there is not enough memory");
}

/// 600 idle parts beside a queue, and no importance function.
struct Talkative {
    Vector<int> levels = Vector<int>(601);

    Talkative() {
        declare::time_share("full", [this] { return levels[600] == 20; });
        for (std::size_t part = 0; part < levels.size(); ++part) {
            declare::observable("the_level_of_the_part_number_" + std::to_string(part), levels[part]);
        }
        spawn(walk());
    }

    Process walk() {
        for (;;) {
            co_await hold(Exponential{1});
            levels[600] = std::clamp(levels[600] + (draw(Bernoulli{1.0 / 3}) ? 1 : -1), 0, 20);
        }
    }
};

TEST_CASE("an importance function is proposed for 600 observables") {
    const Value result =
        run(registry_of<Talkative>(), scenario_from(R"({"model": "test", "stop": {"precision": 0.2}})"), 2);
    CHECK(member(result, "scenario.importance").text().size() > 20'000);
    expect_value(result, 1 / (std::exp2(21) - 1));
}

} // namespace
