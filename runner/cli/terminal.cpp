#include "runner/cli/terminal.hpp"

#include "runner/cli/crashes.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <iostream>

namespace ramify::detail {
namespace {

using Clock = std::chrono::steady_clock;

std::atomic<Clock::time_point> first_interrupt{Clock::time_point::max()};

void on_interrupt(int signal) {
    // `timeout` sends its one signal twice, and batch systems repeat their SIGTERM.
    constexpr std::chrono::milliseconds same_signal{50};
    if (!was_interrupted()) {
        first_interrupt = Clock::now();
    } else if (signal == SIGINT && Clock::now() - first_interrupt.load() > same_signal) {
        std::_Exit(130);
    }
}

std::string progress_text(const Progress& progress) {
    std::string line = fmt::format("{}{}{:.0f} s  {}", progress.label, progress.label.empty() ? "" : "  ",
                                   progress.seconds, progress.phase);
    if (progress.estimate) {
        line += fmt::format(": {:.3g} ± {:.2g}%", *progress.estimate, 100 * progress.relative_half_width.value_or(0));
    } else if (progress.replications != 0) {
        line += ": no hits yet";
    }
    if (progress.replications != 0) {
        line += fmt::format(", {} replications", progress.replications);
    }
    const double allowed = progress.seconds_allowed.value_or(HUGE_VAL);
    const double needed = progress.seconds_needed.value_or(HUGE_VAL);
    if (const double left = std::min(allowed, needed); std::isfinite(left)) {
        line += fmt::format(", {} {:.0f} s left", needed < allowed ? "about" : "at most", left);
    }
    return line;
}

} // namespace

ProgressLine::ProgressLine() : on_terminal_(isatty(STDERR_FILENO) != 0) {
    clear();
}

void ProgressLine::show(const Progress& progress) {
    if (progress.seconds < next_seconds_) {
        return;
    }
    // A log gets fewer lines as the run goes on.
    next_seconds_ = progress.seconds + (on_terminal_ ? 0.1 : std::max(10.0, progress.seconds / 10));
    const std::string text = progress_text(progress);
    // With wrapping off, a line that is too long for the terminal is still overwritten by the next.
    std::fputs((on_terminal_ ? "\r\033[?7l" + text + "\033[K\033[?7h" : text + "\n").c_str(), stderr);
    is_shown_ = on_terminal_;
}

void ProgressLine::clear() {
    if (std::exchange(is_shown_, false)) {
        std::fputs("\r\033[K", stderr);
    }
    next_seconds_ = on_terminal_ ? 0.3 : 5; // a short run shows nothing
}

void catch_interrupts() {
    struct sigaction action{};
    action.sa_handler = on_interrupt;
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    action.sa_handler = SIG_IGN;
    sigaction(SIGPIPE, &action, nullptr);
    sigaction(SIGXFSZ, &action, nullptr);
}

bool was_interrupted() {
    return first_interrupt.load() != Clock::time_point::max();
}

bool has_lost_reader() {
    pollfd output{STDOUT_FILENO, 0, 0};
    const bool is_closed = poll(&output, 1, 0) == 1 && (output.revents & POLLERR) != 0;
    if (is_closed) {
        std::cout.setstate(std::ios::badbit);
    }
    return is_closed;
}

void exit_stuck(const std::string& message) {
    std::fputs(("error: " + message + "\n").c_str(), stderr);
    LastWords::say(message);
    std::_Exit(1);
}

} // namespace ramify::detail
