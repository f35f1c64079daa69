#pragma once

// What the blocks of a trace that are under way have yet to send.

#include <ramify/process.hpp>

#include <algorithm>
#include <array>

namespace ramify::detail {

/// Copies of a path share the rest of each block. So it is when a block is drawn that a path comes nearer to an
/// overflow, and the importance must show it then.
class Outlook {
public:
    /// Nothing is known further ahead than `horizon`.
    explicit Outlook(Time horizon) : width_(horizon / (bins - 2)) {}

    void add(Time time, double bytes) { bytes_[bin_of(time) % bins] += bytes; }

    /// The greatest backlog that they will build, in bytes.
    [[nodiscard]] double burst() const {
        double backlog = 0;
        double greatest = 0;
        for (std::size_t bin = bin_of(now()), end = bin + bins; bin != end; ++bin) {
            backlog = std::max(0.0, backlog + bytes_[bin % bins] - drain_rate * width_);
            greatest = std::max(greatest, backlog);
        }
        return greatest;
    }

    double drain_rate = 0; // in bytes per unit of time

private:
    static constexpr std::size_t bins = 64;

    [[nodiscard]] std::size_t bin_of(Time time) const { return static_cast<std::size_t>(time / width_); }

    Time width_;
    std::array<double, bins> bytes_{};
};

} // namespace ramify::detail
