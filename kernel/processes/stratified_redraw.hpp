#pragma once

// Systematic sampling of the next event among the copies of a path.

#include <ramify/detail/core.hpp>

#include <array>
#include <cstddef>
#include <cstdint>

namespace ramify::detail {

/// Redraws the timers for the copies of one path, so that the paths disagree on what happens next.
///
/// This is systematic sampling of the next event. Each exponential timer that moves the factor is a candidate, and has
/// a share of [0, 1) in proportion to its rate. The path itself takes a random point in the share of its earliest
/// candidate. Its copies take points at equal spacing from there, modulo 1, and each point selects the candidate that
/// ends first. Every point is uniform, so every copy has the law of a plain redraw, but their sum varies less.
///
/// Where a path splits because a timer has grown old, what matters is how much longer that one lasts. The points then
/// give its quantiles instead, and the other timers are drawn independently.
class StratifiedRedraw {
public:
    /// `spacing` is 1 over the number of paths, the original included, or 0 for independent copies.
    /// `old_timer` must have a continuous law with `log_survival()`.
    StratifiedRedraw(Core& kernel, double spacing, ProcessRecord* old_timer = nullptr);

    /// Call with the kernel in the state that the constructor saw.
    void redraw(Core& kernel);

    [[nodiscard]] std::size_t size() const { return timers_; }

private:
    // Among more processes than this, which one is next matters little.
    static constexpr std::size_t most_processes = Calendar::longest_walk;

    struct Candidate {
        ProcessRecord* process;
        Time mean;
        double share_end;
    };

    void redraw_with_old_timer(Core& kernel);

    ProcessRecord* old_timer_ = nullptr;
    double old_hazard_ = 0; // cumulative, up to now
    std::size_t timers_ = 0;
    std::size_t candidates_ = 0;            // 0 if the copies are independent
    std::uint64_t point_ = 0, spacing_ = 0; // in units of 2^-64, so they wrap around without a branch
    double total_rate_ = 0;
    Time first_mean_ = 0;
    std::array<Candidate, most_processes> pending_; // candidates from the front, other timers from the back
};

} // namespace ramify::detail
