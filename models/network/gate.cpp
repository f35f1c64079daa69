#include "models/network/gate.hpp"

#include "models/network/parts.hpp"

namespace ramify::detail {

Gate::Gate(const net::Gates& gates, int priority) : origin_(gates.offset) {
    const auto is_open = [&](const net::Gates::Entry& entry) { return std::ranges::count(entry.open, priority) != 0; };
    std::vector<net::Gates::Entry> entries = gates.entries;
    const auto first = std::find_if(std::ranges::find_if_not(entries, is_open), entries.end(), is_open);
    for (auto entry = entries.begin(); first != entries.end() && entry != first; ++entry) {
        origin_ += entry->duration;
    }
    std::ranges::rotate(entries, first);
    for (const net::Gates::Entry& entry : entries) {
        const Time begin = std::exchange(cycle_, cycle_ + entry.duration);
        if (is_open(entry)) {
            if (windows_.empty() || windows_.back().end != begin) {
                windows_.push_back({begin, begin, open_time_});
            }
            open_time_ += entry.duration;
            windows_.back().end = cycle_;
        }
    }
    origin_ = cycle_ > 0 ? std::fmod(origin_, cycle_) : 0;
}

Gate::Phase Gate::phase_at(Time time) const {
    const double cycles = std::floor((time - origin_) / cycle_);
    return {cycles, time - origin_ - cycles * cycle_};
}

std::vector<Gate::Window>::const_iterator Gate::window_at(Time rest) const {
    return std::ranges::upper_bound(windows_.begin() + 1, windows_.end(), rest, {}, &Window::begin) - 1;
}

Time Gate::next_start(Time time, Time needed) const {
    if (is_always_open()) {
        return time;
    }
    const auto [cycles, rest] = phase_at(time);
    const Time rounding = rounding_at(time + cycle_);
    auto window = window_at(rest);
    for (const double cycle : {cycles, cycles + 1}) {
        for (const Time base = origin_ + cycle * cycle_; window != windows_.end(); ++window) {
            const Time start = std::max(time, base + window->begin);
            if (start + needed <= base + window->end + rounding && start < base + window->end - rounding) {
                return start;
            }
        }
        window = windows_.begin();
    }
    return never;
}

Time Gate::clock(Time time) const {
    if (is_always_open()) {
        return time;
    }
    const auto [cycles, rest] = phase_at(time);
    const auto& [begin, end, open_before] = *window_at(rest);
    return cycles * open_time_ + open_before + (std::clamp(rest, begin, end) - begin);
}

Time Gate::time_of(Time reading) const {
    if (is_always_open()) {
        return reading;
    }
    const double cycles = std::floor(reading / open_time_);
    const Time rest = reading - cycles * open_time_;
    const auto window =
        std::ranges::lower_bound(windows_.begin() + 1, windows_.end(), rest, {}, &Window::open_before) - 1;
    return origin_ + cycles * cycle_ + window->begin + (rest - window->open_before);
}

Time Gate::time_to_start(Time from, Time to, Time needed) const {
    if (is_always_open()) {
        return to - from;
    }
    const Phase first = phase_at(from);
    const Phase last = phase_at(to);
    Time sum = 0;
    for (const Window& window : windows_) {
        const Time end = std::max(window.begin, window.end - needed);
        sum += (last.cycles - first.cycles) * (end - window.begin) + std::clamp(last.rest, window.begin, end) -
               std::clamp(first.rest, window.begin, end);
    }
    return sum;
}

double Gate::most_starts(Time duration, Time needed) const {
    if (is_always_open()) {
        return HUGE_VAL;
    }
    double starts = 0;
    for (const Window& window : windows_) {
        starts += std::max(0.0, std::floor((window.end - window.begin - needed + rounding_at(cycle_)) / duration) + 1);
    }
    return starts / cycle_;
}

Time Gate::longest_window() const {
    Time longest = 0;
    for (const Window& window : windows_) {
        longest = std::max(longest, window.end - window.begin);
    }
    return longest;
}

} // namespace ramify::detail
