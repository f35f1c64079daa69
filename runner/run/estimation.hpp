#pragma once

// What a run found, as checkpoints and shards hold it.

#include "runner/run/batch_sums.hpp"
#include "runner/run/replay_check.hpp"
#include "runner/scenario/scenario.hpp"
#include "splitting/pilot/pilot_row.hpp"
#include "splitting/pilot/way.hpp"

#include <ramify/result.hpp>

#include <string>
#include <vector>

namespace ramify::detail {

/// A finished run, before it is put into words.
struct Estimation {
    Value plan;             // a record for `restored_plan`; null if the model showed no steady state
    std::string choice;     // why `auto` took it
    std::string importance; // the scenario's, or the one that calibration proposed
    BatchSums batch_sums;   // of the replications that the estimate rests on
    Summary summary;        // the batch sums' total
    Cost overhead;          // checks, calibration, and runs that were set aside
    StopReason ended = StopReason::unsettled;
    bool fell_short = false;                // the pilot did not reach the target
    bool model_changed = false;             // since the checkpoint from which the run went on
    double plain_trial_events = 0;          // for a method that runs no plain trial itself
    std::vector<std::string> drift_signals; // in words, as in Summary::drifts; empty for one that may drift
    WayFindings found;
    std::vector<PilotRow> pilot;
    std::optional<ReplayCheck> replay; // none until it is made
    std::string unsettled;             // what still moved in the pilot, if there is no plan
    double cpu_seconds = 0, wall_seconds = 0;

    std::optional<Refinement> refinement;
    std::string search_failure; // why the search for a percentile ended without a last stage, in words
    bool is_off_aim = false;    // it ended because its percentile is not where the search had put it

    bool is_shard = false;
    std::string arithmetic;              // of a shard's machine; empty if it is unknown
    std::uint64_t first_replication = 0; // of a shard, if the shards divide a number of them

    // What `merge` finds.
    std::vector<std::uint64_t> missing_shards, early_shards;
    std::string shards_disagree; // in words

    void fields(auto& io) {
        io("plan", plan)("choice", choice)("importance", importance)("ledger", batch_sums)("overhead", overhead)(
            "ended", ended)("fell_short", fell_short)("model_changed", model_changed)(
            "plain_trial_events", plain_trial_events)("drift_signals", drift_signals)("unsettled", unsettled)(
            "cpu_seconds", cpu_seconds)("wall_seconds", wall_seconds);
        io("refinement", refinement)("search_failure", search_failure);
        io("arithmetic", arithmetic)("first_replication", first_replication)("replay", replay)("pilot", pilot);
        found.fields(io);
    }
};

/// The problem that the replications of `run` were of.
Problem calibrated_problem(const Scenario& scenario, const Estimation& run);

/// What still moved in the window, if anything did. The pilot's runs are short beside the one that `summary` is of,
/// which can therefore show a slower change than they could.
std::string find_drift(const Summary& summary, const std::vector<std::string>& signals);

} // namespace ramify::detail
