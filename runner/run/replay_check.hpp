#pragma once

// Compares a model that resamples recordings with the same model when it plays them as they are.
//
// Resampling loses whatever lasts longer than a block. So the recordings are played once, and then resampled for as
// long, again and again. If the replay lies beyond all of those runs, the resampled traffic is not the recorded one.

#include "runner/scenario/scenario.hpp"
#include "splitting/statistics/cost.hpp"

#include <ramify/result.hpp>

namespace ramify::detail {

struct ReplayCheck {
    bool is_finished = true;

    /// What the replay gave, where no resampled run came near it: for the aim, and then for each measure's mean.
    std::vector<std::optional<double>> unmatched;

    /// The replay's value, if neither a resampled run nor `estimate` comes near it. No measure stands for the aim.
    [[nodiscard]] std::optional<double> contradiction(std::optional<std::size_t> measure,
                                                      std::optional<results::Interval> estimate) const;

    void fields(auto& io) { io("is_finished", is_finished)("unmatched", unmatched); }
};

/// Does nothing for a model without recordings. It takes half of the budget at most, and adds that to the last two.
ReplayCheck check_replay(const Scenario& scenario, const WorkerPool& pool, Cost& cost, double& cpu_seconds);

} // namespace ramify::detail
