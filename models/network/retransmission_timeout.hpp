#pragma once

// A sender's timeout, which follows its round trips as RFC 6298 has it.

#include <ramify/process.hpp>

#include <algorithm>
#include <cmath>

namespace ramify::detail {

class RetransmissionTimeout {
public:
    explicit RetransmissionTimeout(Time least) : least_(least), present_(std::max(before_any_sample, least)) {}

    [[nodiscard]] Time present() const { return present_; }

    void add_sample(Time round_trip) {
        const bool is_first = std::isnan(smoothed_);
        variation_ = is_first ? round_trip / 2 : variation_ + (std::abs(smoothed_ - round_trip) - variation_) / 4;
        smoothed_ = is_first ? round_trip : smoothed_ + (round_trip - smoothed_) / 8;
        present_ = std::max(least_, smoothed_ + std::max(least_ / ticks_in_the_least, 4 * variation_));
    }

    /// It lasts until the next sample.
    void back_off() { present_ = std::max(present_, std::min(2 * present_, std::max(longest_back_off, least_))); }

private:
    static constexpr Time before_any_sample = 1, longest_back_off = 60;

    /// The granularity of the sender's clock, which is then 1 ms under the usual least timeout.
    static constexpr double ticks_in_the_least = 200;

    Time least_, present_;
    Time smoothed_ = NAN, variation_ = 0;
};

} // namespace ramify::detail
