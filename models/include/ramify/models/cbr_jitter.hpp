#pragma once

// The built-in model `cbr-jitter`: the jitter of a constant-rate source among periodic ones.

#include <ramify/models/detail/periodic_link.hpp>

namespace ramify::models {

/// The gaps between the cells of a constant-rate source that shares a link with periodic ones. Each super-period has
/// starting slots of its own, and shows the steady state that they lead to.
class CbrJitter {
public:
    CbrJitter();

private:
    void declare_bias(double above);
    Process run_periods();
    void draw_starts(const Bias* bias);
    void draw_crowded_starts(const detail::PeriodicLink::Class& crowd, const Bias& bias);
    void find_allowed(const detail::PeriodicLink::Class& crowd, int still_to_come);
    /// The most cells that one source has in `slots` successive slots, if these hold one burst at most.
    static int most_cells(const detail::PeriodicLink::Class& sources, int slots) {
        return std::min(sources.burst, (slots - 1) / sources.spacing + 1);
    }

    const detail::PeriodicLink& link_ = constant(detail::PeriodicLink{});
    Vector<int> cells_ = Vector<int>(static_cast<std::size_t>(link_.super_period));
    Vector<double> gaps_ = Vector<double>(static_cast<std::size_t>(link_.super_period / link_.target_period));
    bool period_ended_ = true;
    Tally gap_{
        "gap",
        {.unit = "target periods", .step = 0.25, .about = "between the departures of two successive target cells"}};

    std::optional<Bias> bias_;
    const detail::PeriodicLink::Class* crowd_ = nullptr; // the class whose starts are biased
    double enough_near_ = 1; // the chance that enough of its bursts reach the first target period
    Discrete near_count_{1}, biased_near_count_{1}; // how many do, given that
    const std::vector<int>* needed_ = nullptr;      // cells in the last 1, 2, ... slots of a period, for a long gap
    Vector<Range> allowed_;
};

} // namespace ramify::models
