#pragma once

// A group of identical on-off sources, simulated as one.

#include <ramify/kernel.hpp>

#include <vector>

namespace ramify::detail {

/// The law of identical interrupted Bernoulli sources. Their state is how many are on, so a slot takes one draw.
class BurstyGroup {
public:
    BurstyGroup(const Parameters& from, int sources, double usual_mean_rate);

    /// How many are on, in the steady state.
    [[nodiscard]] int start() const { return draw(Binomial{static_cast<int>(rows_.size()) - 1, share_on_}); }

    /// Moves `on` to the next slot, and gives the cells that arrive in it.
    int step(int& on) const {
        if (const Row& row = rows_[static_cast<std::size_t>(on)]; draw(row.changes)) {
            on = draw(row.next);
        }
        return always_sends_ ? on : draw(rows_[static_cast<std::size_t>(on)].cells);
    }

    /// The cells that a source which is on has still to send, on average.
    [[nodiscard]] double burst() const { return burst_; }

    /// As a forecast sees it, at a switch where a cell takes `work`. `on` must outlive that.
    [[nodiscard]] DelayForecast::Traffic traffic(Time work, const int& on) const;

private:
    struct Row {
        Bernoulli changes;
        Discrete next; // given that it changes
        Binomial cells;
    };

    std::vector<Row> rows_;
    double burst_, share_on_, peak_;
    bool always_sends_;
};

} // namespace ramify::detail
