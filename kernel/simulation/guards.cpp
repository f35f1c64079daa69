// The errors that stop a model which breaks the kernel's rules.

#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"

#include <ramify/task.hpp>
#include <ramify/wait.hpp>

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <cstring>

namespace ramify::detail {
namespace {

/// The first pointer to a passing local among the words of `object`, or null.
const void* passing_local_in(const void* object, std::size_t bytes) {
    for (std::size_t offset = 0; offset + sizeof(void*) <= bytes; offset += sizeof(void*)) {
        const void* word = nullptr;
        std::memcpy(static_cast<void*>(&word), static_cast<const std::byte*>(object) + offset, sizeof word);
        if (is_passing_local(word)) {
            return word;
        }
    }
    return nullptr;
}

} // namespace

std::string readable_name(const char* name) {
    const std::string_view signature = name;
    if (signature.starts_with(given_name_mark)) {
        // A line end or a tab would split a row of a trace.
        std::string given{signature.substr(1)};
        std::ranges::replace_if(given, [](unsigned char letter) { return letter < ' '; }, ' ');
        return given;
    }
    if (signature.find("<lambda") != std::string_view::npos || signature.find("operator()") != std::string_view::npos) {
        return "lambda";
    }
    const auto in_name = [](char letter) {
        return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
    };
    for (std::size_t end = 1; end < signature.size(); ++end) {
        if (signature[end] == '(' && in_name(signature[end - 1])) {
            std::size_t start = end;
            while (start > 0 && in_name(signature[start - 1])) {
                --start;
            }
            return std::string{signature.substr(start, end - start)};
        }
    }
    return std::string{signature.substr(0, signature.find('<'))}; // GCC 13 gives only a name and template arguments
}

void fail(std::string_view problem) {
    const KernelHeap unwatched;
    std::string place;
    if (const Core* kernel = current_core; kernel != nullptr && kernel->running != nullptr) {
        place = "process " + in_quotes(readable_name(kernel->running->name)) + " at time " +
                number_text(kernel->state.now) + ": ";
    } else if (kernel != nullptr) {
        place = kernel->engine->is_declaring() ? "the model's constructor: "
                                               : "at time " + number_text(kernel->state.now) + ": ";
    }
    throw ModelError{place + std::string{problem}};
}

void fail(std::string_view rule, double value) {
    fail(std::string{rule} + ", not " + number_text(value));
}

void fail_outside_simulation() {
    fail("a part of a model was used outside its simulation. Make it a member of the model, not a global; from "
         "outside, change a model through Simulation::modify().");
}

void fail_wait_outside_process() {
    fail("only a process can wait. A function is one if it returns Process, has a co_await, and is started with "
         "spawn().");
}

void Core::refuse_unawaited(bool awaits_a_copy) {
    if (std::exchange(unawaited, 0) >= awaited_in_vain / 2) {
        fail("the compiler awaited the arm of a ?:, && or || that was not taken, as GCC does inside a larger "
             "expression. Write that choice with if and else.");
    }
    fail(awaits_a_copy ? "this compiler would destroy the item or the distribution of a wait in a ?: twice. Write that "
                         "choice with if and else."
                       : "a wait or a task was made but never awaited: co_await or spawn() is missing");
}

void Core::refuse_stall() {
    running = running != nullptr || building ? running : &state.calendar.next_process();
    begin_instant();
    fail("the clock has stalled: " + std::to_string(most_steps_in_an_instant) +
         " waits ended without any time passing. Look for a loop that holds for 0, or that never has to wait.");
}

void Arena::overflow() {
    fail("the model's state outgrew the arena's limit of " +
         number_text(static_cast<double>(core().engine->setup().options.arena_bytes) / (1U << 20U)) +
         (core().engine->is_declaring()
              ? " MiB before it began to run, so the model has too many parts. "
              : " MiB. An unstable queue, whose arrivals outpace its service, is the usual cause; bound it or lower "
                "its load. ") +
         "If the state is meant to be this large, raise limits.arena_mb.");
}

bool is_passing_local(const void* address) {
    const auto place = reinterpret_cast<std::uintptr_t>(address);
    return place > reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) &&
           place < reinterpret_cast<std::uintptr_t>(core().stack_entry);
}

InArena::InArena(const char* kind) {
    if (!core().owns(this)) {
        fail("a " + std::string{kind} +
             " is outside the arena, where a snapshot cannot restore it. Make it a member of the model, a local of a "
             "process, or an item of a ramify::List.");
    }
}

void check_frame(const void* promise) {
    // A compiler may place a nested coroutine's frame in its caller's, which is in the arena too. Elsewhere is not
    // safe.
    if (!core().owns(promise)) {
        fail("the compiler placed a coroutine outside the arena; await it from a process, or spawn() it");
    }
}

void check_argument(const void* address) {
    if (is_passing_local(address)) {
        fail("a process refers to a local variable or a capturing lambda that will be gone when it runs. Take the "
             "argument by value; in place of the lambda, write a member function.");
    }
}

void check_closure(const void* frame) {
    if (frame == core().newest_frame) {
        check_argument(passing_local_in(frame, core().newest_frame_bytes));
    }
}

void check_captures(const void* function, std::size_t bytes) {
    if (passing_local_in(function, bytes) != nullptr) {
        fail("a declared function captures a local variable by reference, which will be gone when it is called; "
             "capture it by value");
    }
}

void check_variable(const void* address) {
    if (!core().owns(address)) {
        fail("a declaration was given a value that is not part of the model's state. Give a member, or a function "
             "such as [this] { return queue.full(); }.");
    }
}

} // namespace ramify::detail
