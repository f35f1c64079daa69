#include "runner/cli/monitor.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>

namespace ramify::detail {
namespace {

std::atomic<bool> interrupted{false};

double process_seconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

} // namespace

void catch_interrupts() {
    struct sigaction action{};
    action.sa_handler = [](int /*signal*/) { interrupted = true; };
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    action.sa_handler = SIG_IGN;
    sigaction(SIGPIPE, &action, nullptr);
    sigaction(SIGXFSZ, &action, nullptr);
}

bool was_interrupted() {
    return interrupted;
}

Monitor::Monitor(std::optional<double> seconds, bool quiet, std::string label)
    : seconds_(seconds), quiet_(quiet), on_terminal_(isatty(STDERR_FILENO) != 0), cpu_start_(process_seconds()),
      next_line_(on_terminal_ ? 0.3 : 5), label_(label.empty() ? "" : std::move(label) + "  ") {}

void Monitor::go_on_from(double wall_seconds, double cpu_seconds) {
    start_ -=
        std::chrono::duration_cast<std::chrono::steady_clock::duration>(std::chrono::duration<double>{wall_seconds});
    cpu_start_ -= cpu_seconds;
}

Monitor::~Monitor() {
    if (line_shown_) {
        std::fputs("\r\033[K", stderr);
    }
}

void Monitor::begin_phase(std::string_view name) {
    phase_ = name;
    phase_start_ = wall_seconds();
    show_estimate(0, std::nullopt, 0);
}

void Monitor::show_estimate(std::uint64_t replications, const std::optional<Interval>& interval, double done) {
    replications_ = replications;
    interval_ = interval;
    done_ = done;
}

void Monitor::tick() {
    if (const double now = wall_seconds(); !quiet_ && now >= next_line_) {
        // A log gets a line now and then, and fewer as the run goes on.
        next_line_ = now + (on_terminal_ ? 0.1 : std::max(10.0, now / 10));
        // With wrapping off, a line that is too long for the terminal is still overwritten by the next.
        std::fputs((on_terminal_ ? "\r\033[?7l" + progress_line() + "\033[K\033[?7h" : progress_line() + "\n").c_str(),
                   stderr);
        line_shown_ = on_terminal_;
    }
}

std::string Monitor::progress_line() const {
    const double now = wall_seconds();
    std::string line = fmt::format("{}{:.0f} s  {}", label_, now, phase_);
    if (interval_) {
        line += fmt::format(": {:.3g} ± {:.2g}%", interval_->estimate, 100 * interval_->relative_half_width);
    } else if (replications_ != 0) {
        line += ": no hits yet";
    }
    if (replications_ != 0) {
        line += fmt::format(", {} replications", replications_);
    }
    const double allowed = seconds_ ? *seconds_ - now : HUGE_VAL;
    const double needed = done_ > 0 && done_ < 1 ? (now - phase_start_) * (1 - done_) / done_ : HUGE_VAL;
    if (const double left = std::min(allowed, needed); std::isfinite(left)) {
        line += fmt::format(", {} {:.0f} s left", needed < allowed ? "about" : "at most", std::max(0.0, left));
    }
    return line;
}

double Monitor::time_spent() const {
    if (interrupted) {
        return HUGE_VAL;
    }
    return seconds_ ? wall_seconds() / *seconds_ : 0;
}

void Monitor::abort_stuck(const std::string& message) {
    std::fputs(((line_shown_ ? "\r\033[Kerror: " : "error: ") + message + "\n").c_str(), stderr);
    try {
        before_abort(message);
    } catch (const std::exception& error) {
        std::fputs(("error: " + std::string{error.what()} + "\n").c_str(), stderr);
    }
    std::_Exit(1);
}

double Monitor::wall_seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

double Monitor::cpu_seconds() const {
    return process_seconds() - cpu_start_;
}

} // namespace ramify::detail
