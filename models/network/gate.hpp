#pragma once

// The gate of one class: when it is open, worked out from the time alone, so that gates cost no events.

#include <ramify/network/port.hpp>

namespace ramify::detail {

class Gate {
public:
    /// Without entries, it is always open.
    Gate(const net::Gates& gates, int priority);

    [[nodiscard]] bool is_always_open() const { return open_time_ == cycle_; }
    [[nodiscard]] double open_share() const { return is_always_open() ? 1 : open_time_ / cycle_; }

    /// The first time from `time` on at which it is open, and stays so for `needed`. `never` if there is none.
    [[nodiscard]] Time next_start(Time time, Time needed) const;

    /// A clock that runs only while the gate is open.
    [[nodiscard]] Time clock(Time time) const;

    /// The first time at which that clock shows `reading`.
    [[nodiscard]] Time time_of(Time reading) const;

    /// For how long, from one time to another, it is open and stays so for `needed`.
    [[nodiscard]] Time time_to_start(Time from, Time to, Time needed) const;

    /// The most sendings of this `duration` that can start in a unit of time, if each needs it to stay open for
    /// `needed`.
    [[nodiscard]] double most_starts(Time duration, Time needed) const;

    [[nodiscard]] Time longest_window() const;

    bool operator==(const Gate&) const = default;

private:
    struct Window {
        Time begin, end;
        Time open_before; // in its cycle

        bool operator==(const Window&) const = default;
    };

    struct Phase {
        double cycles;
        Time rest;
    };

    [[nodiscard]] Phase phase_at(Time time) const;

    /// The last that has begun at this point of the cycle.
    [[nodiscard]] std::vector<Window>::const_iterator window_at(Time rest) const;

    std::vector<Window> windows_; // from `origin_`, at which one begins; so none goes on into the next cycle
    Time origin_ = 0, cycle_ = 0, open_time_ = 0;
};

} // namespace ramify::detail
