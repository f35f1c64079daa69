#include "runner/cli/crashes.hpp"

#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <iostream>

namespace ramify::detail {
namespace {

std::atomic<const LastWords*> last_words{nullptr};
std::string command_line; // NOLINT(bugprone-throwing-static-initialization): an empty one takes no memory

std::string for_shell(const std::string& argument) {
    if (!argument.empty() && argument.find_first_of(" \t\n\"'\\$`*?[]{}()<>|&;#~!") == std::string::npos) {
        return argument;
    }
    std::string quoted = "'";
    for (const char letter : argument) {
        quoted += letter == '\'' ? std::string{R"('\'')"} : std::string{letter};
    }
    return quoted + "'";
}

const char* cause_of(int signal) {
    return signal == SIGFPE    ? "an arithmetic fault, such as a division of whole numbers by 0"
           : signal == SIGABRT ? "an abort, as after a failed assert"
           : signal == SIGILL  ? "an illegal instruction"
                               : "a segmentation fault, as from a bad pointer or index, or a stack overflow";
}

// Much of this is not safe in a handler. The program is lost anyway, and the alarm ends it if this hangs.
void on_crash(int signal) {
    static std::atomic_flag is_told;
    while (is_told.test_and_set()) {
        pause(); // another thread is telling of its own
    }
    alarm(5);
    const Core* const kernel = std::exchange(current_core, nullptr);
    const std::string who = kernel == nullptr            ? "the program"
                            : kernel->running != nullptr ? "process " + in_quotes(readable_name(kernel->running->name))
                            : kernel->building           ? "the model's constructor"
                                                         : "the model";
    const std::string message = who + (kernel != nullptr ? " at time " + number_text(kernel->state.now) : "") +
                                " crashed with " + cause_of(signal);
    std::fputs(("error: " + message +
                ". The draws depend only on the seed, so this repeats it under a debugger: gdb --args" + command_line +
                "\n")
                   .c_str(),
               stderr);
    LastWords::say(message);
    std::_Exit(1);
}

} // namespace

void catch_crashes(std::span<const char* const> arguments) {
    command_line.clear();
    for (const char* const argument : arguments) {
        command_line += " " + for_shell(argument);
    }
    struct sigaction action{};
    action.sa_handler = on_crash;
    action.sa_flags = SA_ONSTACK;
    for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) {
        sigaddset(&action.sa_mask, signal);
    }
    for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) {
        // A sanitizer that has a handler of its own tells more.
        if (struct sigaction present{}; sigaction(signal, nullptr, &present) == 0 && present.sa_handler == SIG_DFL) {
            sigaction(signal, &action, nullptr);
        }
    }
}

LastWords::LastWords(std::function<void(const std::string&)> action) : action_(std::move(action)) {
    last_words = this;
}

LastWords::~LastWords() {
    last_words = nullptr;
}

void LastWords::say(const std::string& message) {
    try {
        if (const LastWords* const words = last_words.exchange(nullptr)) {
            words->action_(message);
        }
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
    }
}

} // namespace ramify::detail
