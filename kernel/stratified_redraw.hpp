#pragma once

#include <ramify/detail/core.hpp>

#include <array>
#include <cstddef>
#include <cstdint>

namespace ramify::detail {

/// Redraws the timers for the copies of one path, so that the paths disagree on what happens next.
///
/// The exponential timers share a wheel in proportion to their rates. The path itself stands at a random place in the
/// share of its earliest one, and its copies stand at equal steps from there, each in the share of the timer that is to
/// win. Every place is uniform, so every copy has the law of a plain redraw, but their sum varies less.
class StratifiedRedraw {
public:
    /// `turn` is the step on the wheel: 1 over the number of paths, the original included; 0 for independent copies.
    StratifiedRedraw(Core& kernel, double turn);

    /// Call with the kernel in the state in which the race was made.
    void redraw(Core& kernel);

    [[nodiscard]] std::size_t size() const { return timers_; }

private:
    // Among more processes than this, which one is next matters little.
    static constexpr std::size_t most_processes = Calendar::longest_walk;

    struct Runner {
        ProcessRecord* process;
        Time mean;
        double share_end;
    };

    std::size_t timers_ = 0;
    std::size_t runners_ = 0;            // 0 if there is no race
    std::uint64_t place_ = 0, step_ = 0; // a whole turn is 2^64, so they wrap around without a branch
    double total_rate_ = 0;
    Time first_mean_ = 0;
    std::array<Runner, most_processes> pending_; // runners from the front, other timers from the back
};

} // namespace ramify::detail
