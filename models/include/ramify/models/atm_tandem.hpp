#pragma once

// The built-in model `atm-tandem`: the delay of tagged cells through switches in series.

#include <ramify/kernel.hpp>
#include <ramify/models/detail/bursty_group.hpp>

namespace ramify::models {

/// Akyamaç and Townsend's switches in series. A tagged source crosses them all, and each has background sources.
class AtmTandem {
public:
    AtmTandem();

private:
    /// Background cells are only counted, so a tagged cell knows its place by the count of cells sent.
    struct Cell {
        Time sent;
        std::uint32_t leaves_as;
        float first_guess; // PSIF's label
    };

    struct Switch {
        int queue = 0;
        std::uint32_t cells_sent = 0;
        int on = 0; // background sources; beside `queue`, GCC would load the two at once and stall on their stores

        Store<Cell> tagged;
        Potential psif, eif1, eif2;
    };

    /// The tagged cell, on its way or yet to come, that is set for the longest delay if the queues stay as they are.
    struct Lead {
        double known = 0; // its delay up to and including its present switch
        int queued_ahead = 0;
        int on_ahead = 0;
        int switches_ahead = 0;
        double forecast = 0;
    };

    void declare_expected_late();
    Process run_slots();
    void run_slot(std::size_t index, int services);
    void enter(std::size_t index, Time sent, Time slot, float first_guess);
    void find_lead();

    [[nodiscard]] double queued_from(std::size_t index) const;
    [[nodiscard]] double largest(Potential Switch::* potential) const;

    Vector<Switch> switches_ = Vector<Switch>(parameter("switches", std::size_t{2}, {.min = 1, .max = 1000}));
    int buffer_ = parameter("buffer", 500, {.unit = "cells", .min = 1, .max = 1e6, .about = "of each switch"});
    double service_rate_ = parameter("service_rate", 1.0, {.unit = "cells/slot", .above = 0, .max = 1e6});
    double slots_a_cell_ = 1 / service_rate_;
    Time longest_wait_ = std::ceil(buffer_ * slots_a_cell_) + (service_rate_ == 1 ? 0 : 1);
    Time above_ = aim().above.value_or(0);
    const detail::BurstyGroup& tagged_ = constant(detail::BurstyGroup{parameters().group("tagged"), 1, 0.1});
    const detail::BurstyGroup& background_;
    int tagged_on_ = 0;
    Lead lead_;
    Owned<DelayForecast> late_cells_; // null unless the run aims at a delay above some limit
    Tally delay_{"delay", {.unit = "slots", .step = 1, .about = "of a tagged cell, through all switches"}};
    Counter offered_, lost_;
};

} // namespace ramify::models
