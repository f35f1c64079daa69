#include "runner/run/monitor.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

Monitor::Monitor(std::optional<double> seconds, std::string label) : seconds_(seconds) {
    progress_.label = std::move(label);
    progress_.phase = "starting";
}

void Monitor::go_on_from(double wall_seconds, double cpu_seconds) {
    earlier_wall_seconds_ = wall_seconds;
    earlier_cpu_seconds_ = cpu_seconds;
}

void Monitor::count_earlier_job(double ended_at, double cpu_seconds) {
    const std::scoped_lock lock{mutex_};
    earlier_wall_seconds_ += std::max(0.0, ended_at - wall_seconds());
    earlier_cpu_seconds_ += cpu_seconds;
}

void Monitor::begin_phase(std::string_view name) {
    show_estimate(0, std::nullopt, 0);
    const std::scoped_lock lock{mutex_};
    progress_.phase = name;
    phase_start_ = wall_seconds();
}

void Monitor::show_estimate(std::uint64_t replications, const std::optional<Interval>& interval, double done) {
    const std::scoped_lock lock{mutex_};
    progress_.replications = replications;
    progress_.estimate = interval ? std::optional{interval->estimate} : std::nullopt;
    progress_.relative_half_width = interval ? std::optional{interval->relative_half_width} : std::nullopt;
    done_ = done;
}

void Monitor::tick() {
    thread_cpu_seconds_ = thread_cpu_seconds();
}

Progress Monitor::progress() const {
    const std::scoped_lock lock{mutex_};
    Progress progress = progress_;
    progress.seconds = wall_seconds();
    if (seconds_) {
        progress.seconds_allowed = std::max(0.0, *seconds_ - progress.seconds);
    }
    if (done_ > 0 && done_ < 1) {
        progress.seconds_needed = (progress.seconds - phase_start_) * (1 - done_) / done_;
    }
    return progress;
}

double Monitor::time_spent() const {
    if (interrupted_) {
        return HUGE_VAL;
    }
    if (!seconds_) {
        return 0;
    }
    const double start = stage_start_ < *seconds_ ? stage_start_.load() : 0;
    return (wall_seconds() - start) / (*seconds_ - start);
}

void Monitor::abort_stuck(const std::string& message) {
    interrupt();
    const std::scoped_lock lock{mutex_};
    stuck_ = message;
    throw ModelError{message};
}

std::optional<std::string> Monitor::stuck() const {
    const std::scoped_lock lock{mutex_};
    return stuck_;
}

double Monitor::wall_seconds() const {
    return earlier_wall_seconds_ + std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

} // namespace ramify::detail
