#include "runner/cli/inspection.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/kernel.hpp>

#include <cmath>
#include <random>
#include <stdexcept>

namespace {

using namespace ramify;
using namespace testing;

int global_length = 0;
int global_count = 0;

/// An M/M/1/K queue with one mistake. Those that are `deep` wait for a state that only splitting reaches.
struct Faulty {
    std::string_view fault = constant(parameter("fault", std::string{}));
    int length = 0;

    Faulty() {
        declare::time_share("full", [this] { return length == 30; });
        spawn(walk(), {.name = "walker"});
    }

    Process walk() {
        std::vector<int> history;
        for (int step = 0; fault != "ends" || step < 5000; ++step) {
            co_await hold(gap());
            if (fault == "vector" || (fault == "deep vector" && length == 25)) {
                history.push_back(length);
            }
            if (fault == "throws" && length == 25) {
                throw std::logic_error{"too long"};
            }
            const int change = goes_up() ? 1 : -1;
            length = std::clamp(length + change, 0, 30);
            global_length = std::clamp(global_length + change, 0, 30);
        }
    }

    [[nodiscard]] Time gap() const {
        if (length == 25 && fault == "negative time") {
            return -1;
        }
        return length == 25 && fault == "nan time" ? NAN : fault == "stalls" && now() > 10 ? 0 : draw(Exponential{1});
    }

    [[nodiscard]] bool goes_up() const {
        static std::mt19937 generator;
        if (fault == "static generator") {
            return generator() % 3 == 0;
        }
        if (fault == "global counter" || (fault == "deep global counter" && length > 22)) {
            return (++global_count % 7 < 2) != draw(Bernoulli{0.1});
        }
        return draw(Bernoulli{1.0 / 3});
    }

    [[nodiscard]] double importance() const {
        if (length == 25 && fault.ends_with("importance")) {
            return fault == "nan importance" ? NAN : -1;
        }
        return fault == "global length" ? global_length : length;
    }
};

Value faulty(const std::string& fault) {
    return scenario_from(R"({"model": "test", "stop": {"precision": 0.2}})", {"parameters.fault=\"" + fault + "\""});
}

std::string error_of(const std::string& fault) {
    return message_of<ModelError>([&] { run(registry_of<Faulty>(), faulty(fault)); });
}

TEST_CASE("the faulty model is sound without its faults") {
    expect_value(run(registry_of<Faulty>(), faulty("")), std::pow(0.5, 31) / (1 - std::pow(0.5, 31)));
}

TEST_CASE("heap memory that a process keeps is refused with the cure") {
    for (const std::string fault : {"vector", "deep vector"}) {
        expect_text(error_of(fault), "process \"walker\" keeps");
        expect_text(error_of(fault), "ramify::Vector");
    }
}

TEST_CASE("global and static state is refused with the cure") {
    for (const std::string fault : {"static generator", "global counter", "global length"}) {
        CAPTURE(fault);
        expect_text(error_of(fault), "process \"walker\"");
        expect_text(error_of(fault), "member of the model");
    }
    expect_text(error_of("deep global counter"), "did not repeat itself");
}

TEST_CASE("check finds what a run would") {
    const auto check = [](const std::string& fault) {
        return detail::check_scenario(detail::read_scenario(faulty(fault), registry_of<Faulty>()));
    };
    expect_text(check(""), "safe to clone");
    expect_text(message_of<ModelError>([&] { check("vector"); }), "heap memory");
    expect_text(message_of<ModelError>([&] { check("static generator"); }), "did not repeat itself");
}

TEST_CASE("a model that fails in a rare state gives an error and no number") {
    expect_text(error_of("throws"), "too long");
    expect_text(error_of("negative time"), "not -1");
    expect_text(error_of("nan time"), "not NaN");
    expect_text(error_of("negative importance"), "importance must be finite and 0 or more, not -1");
    expect_text(error_of("nan importance"), "not NaN");
}

TEST_CASE("a model that stalls or runs out of events gives an error") {
    expect_text(error_of("stalls"), "stalled");
    expect_text(error_of("ends"), "ran out of events");
}

struct Unstable {
    Store<Time> queue;
    Tally sojourn{"sojourn"};

    Unstable() { spawn(work()); }

    Process work() {
        for (;;) {
            co_await hold(Exponential{1});
            if (draw(Bernoulli{0.7})) {
                queue.try_put(now());
            } else if (!queue.empty()) {
                sojourn.observe(now() - queue.pop());
            }
        }
    }
};

TEST_CASE("an unstable queue outgrows the stated limit") {
    const Value scenario = scenario_from(R"({"model": "test", "limits": {"arena_mb": 4}})");
    const std::string message = message_of<ModelError>([&] { run(registry_of<Unstable>(), scenario); });
    expect_text(message, "limit of 4 MiB");
    expect_text(message, "unstable queue");
}

struct NoHints {
    int length = 0;

    NoHints() {
        declare::time_share("never", [this] { return length > 0; });
        spawn(idle());
    }

    static Process idle() {
        for (;;) {
            co_await hold(Exponential{1});
        }
    }
};

TEST_CASE("a model without importance or observables is told what to declare") {
    const auto registry = registry_of<NoHints>();
    expect_text(warnings_of(run(registry, scenario_from(R"({"model": "test", "stop": {"events": 1e6}})"))),
                "double importance() const");
    expect_text(message_of<InputError>([&] { run(registry, scenario_from(R"({"model": "test", "method": "dpr"})")); }),
                "double importance() const");
}

} // namespace
