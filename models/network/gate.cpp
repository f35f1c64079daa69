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
            open_time_ += entry.duration;
            if (windows_.empty() || windows_.back().end != begin) {
                windows_.push_back({begin, begin});
            }
            windows_.back().end = cycle_;
        }
    }
    origin_ = cycle_ > 0 ? std::fmod(origin_, cycle_) : 0;
}

Time Gate::next_start(Time time, Time needed) const {
    if (is_always_open()) {
        return time;
    }
    const double cycles = std::floor((time - origin_) / cycle_);
    const Time rounding = rounding_at(time + cycle_);
    for (const double cycle : {cycles, cycles + 1}) {
        const Time base = origin_ + cycle * cycle_;
        for (const auto& [begin, end] : windows_) {
            const Time start = std::max(time, base + begin);
            if (start + needed <= base + end + rounding && start < base + end - rounding) {
                return start;
            }
        }
    }
    return never;
}

Time Gate::clock(Time time) const {
    if (is_always_open()) {
        return time;
    }
    const double cycles = std::floor((time - origin_) / cycle_);
    const Time phase = time - origin_ - cycles * cycle_;
    Time reading = cycles * open_time_;
    for (const auto& [begin, end] : windows_) {
        reading += std::clamp(phase, begin, end) - begin;
    }
    return reading;
}

Time Gate::time_of(Time reading) const {
    if (is_always_open()) {
        return reading;
    }
    const double cycles = std::floor(reading / open_time_);
    Time rest = reading - cycles * open_time_;
    auto window = windows_.begin();
    for (; window + 1 != windows_.end() && rest > window->end - window->begin; ++window) {
        rest -= window->end - window->begin;
    }
    return origin_ + cycles * cycle_ + window->begin + rest;
}

Time Gate::longest_window() const {
    Time longest = 0;
    for (const auto& [begin, end] : windows_) {
        longest = std::max(longest, end - begin);
    }
    return longest;
}

} // namespace ramify::detail
