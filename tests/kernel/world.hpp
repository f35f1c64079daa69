#pragma once

// A small model in which the kernel's tests run scripted processes and read back a log.

#include "kernel/values/text.hpp"

#include <ramify/kernel.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <ostream>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace ramify::test {

struct World;

/// A process, written as a function or as a lambda without captures.
class Script {
public:
    Script(Process (*function)(World&)) : function_(function) {}

    // GCC's own conversion would give the coroutine a null closure, which the sanitizer reports.
    template <class Lambda>
        requires std::is_empty_v<Lambda>
    Script(Lambda /*lambda*/) : function_([](World& world) { return Lambda{}(world); }) {}

    Process operator()(World& world) const { return function_(world); }

private:
    Process (*function_)(World&);
};

/// One of each primitive, and a log, for a script to play with.
struct World {
    Store<int> store{2};
    Resource resource;
    Resource pair{2};
    Level level{10};
    Signal signal;
    ProcessRef lead;
    String log;
    int count = 0;

    explicit World(Script script) : lead(spawn(script(*this), {.name = "lead"})) {}

    ProcessRef start(Script script, int priority = 0) { return spawn(script(*this), {.priority = priority}); }

    /// Adds "what@time" to the log.
    void note(std::string_view what) {
        log.append(log.empty() ? "" : " ").append(what).append("@").append(detail::number_text(now()));
    }
    void note(double number) { note(detail::number_text(number)); }
    void note(const Outcome<>& outcome) {
        if (outcome.interrupted()) {
            note("cut:" + detail::number_text(outcome.remaining()));
        } else {
            note(outcome ? "met" : "timeout");
        }
    }
};

/// Notes its own destruction.
class Witness {
public:
    Witness(World& world, const char* name) : world_(&world), name_(name) {}
    Witness(Witness&& other) noexcept : world_(std::exchange(other.world_, nullptr)), name_(other.name_) {}
    ~Witness() {
        if (world_ != nullptr) {
            world_->note(name_);
        }
    }

private:
    World* world_;
    const char* name_;
};

template <class M>
void run_out(Simulation<M>& simulation) {
    while (simulation.step()) {
    }
}

/// The log of a script that has run to its end.
inline std::string story(Script script) {
    Simulation<World> simulation{{}, script};
    run_out(simulation);
    return std::string{simulation.model().log};
}

/// The message of the `Error` that `action` throws.
template <class Error = ModelError, class Action>
doctest::String error_of(Action action) {
    try {
        action();
    } catch (const Error& error) {
        return error.what();
    }
    return "no error";
}

inline doctest::String failure(Script script) {
    return error_of([&] { story(script); });
}

/// An arena without a simulation.
struct Bare {
    std::vector<std::byte> memory = std::vector<std::byte>(std::size_t{1} << 22U);
    detail::Arena arena{memory.data(), memory.data() + memory.size()};
};

/// A model whose constructor is a plain function.
struct Built {
    explicit Built(void (*constructor)()) { constructor(); }
};

template <class Error = ModelError>
doctest::String failure_to_build(void (*constructor)(), const Value& given = Value::object()) {
    return error_of<Error>([&] { Simulation<Built>{{.parameters = given}, constructor}; });
}

/// A sound sampler strays this many standard errors once in two million checks, so any seed will do.
inline constexpr double most_errors = 5;

/// How many standard errors `hits` of `trials` is from the probability `exact`.
inline double errors_off(double hits, double trials, double exact) {
    return std::abs(hits - trials * exact) / std::sqrt(trials * exact * (1 - exact));
}

} // namespace ramify::test
