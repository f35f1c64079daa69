#pragma once

// The numbers by which the pilot decides. Work is counted in events.

namespace ramify::detail {

// Evidence
inline constexpr double least_samples = 10;      // fewer of anything may well be none, and then look precise
inline constexpr double enough_hits = 20;        // fewer say little of a variance, or of what led to them
inline constexpr double notable_share = 0.02;    // of the score: the pilot takes the time to measure it
inline constexpr double negligible_ratio = 1e-4; // what is this much rarer than the event cannot add to it
inline constexpr double notable_lift = 4;        // a ratio of two rates that a small round does not give by chance

// The schedule
inline constexpr double first_round_work = 5e4;   // takes a few milliseconds
inline constexpr double typical_pilot_work = 2e6; // on a small model; a plain run that needs no more cannot lose
inline constexpr double least_patience = 2e7;     // with a run that fails its checks, as sound ones do at first
inline constexpr double pilot_share = 0.5;        // of the budget, so that the run has the rest
inline constexpr double pilot_time_share = 0.6;   // a little more, so that the count and not the clock ends it
inline constexpr double share_before_audit = 0.8; // of the pilot's share, so that there is always an audit

// Prices, beside a plain step. They are fixed, so that a plan is the same on every machine.
inline constexpr double forced_step_price = 3; // it follows timers and marks, and takes snapshots for replays
inline constexpr double reading_price = 0.1;   // of one term of a learned factor
inline constexpr double learning_price = 2;    // a round that keeps samples and is fitted, beside one that is not

// Levels
inline constexpr double level_step = 1.25;         // a smaller rise of the factor is not worth a threshold
inline constexpr double least_progress = 30;       // a round that raises the greatest factor by less was too small
inline constexpr double events_for_pace = 8000;    // good levels rise in two rounds by a round's events over this
inline constexpr double most_climb_events = 8e5;   // in a round; levels that still creep are of a poor function
inline constexpr double charted_share = 0.8;       // of the score, from values whose frequency is known
inline constexpr double scoring_share = 0.1;       // values at which this share of the steps score are the event
inline constexpr double least_amplification = 3;   // the work that copies may always take, beside the main paths'
inline constexpr double gross_excess = 16;         // times their fair work: the levels have met a way that they lack
inline constexpr double slack_for_copy_work = 0.6; // this and the next two did best on the queueing models
inline constexpr double half_life_for_copy_work = 1.5; // of the slack, in instants
inline constexpr double most_slack = 8;

// Learning
inline constexpr double least_learning_work = 3e5; // with less, a regression says no more than the levels do
inline constexpr double usual_correction = 0.5;    // what the first fit is expected to change, in the logarithm
inline constexpr double learning_share = 0.25;     // of the run that it predicts, once the corrections are small
inline constexpr double learning_step = 0.7;       // of each fit: it is noisy, and the next round has other states
inline constexpr double guard_share = 0.25; // of the guard's factor, so that a way which the fit has lost still shows
inline constexpr double levels_share = 0.0625; // of the levels' factor, for a way that the guard has lost too

// The audit
inline constexpr double least_audit_work = 5e6;         // a dozen rounds, each of which can lead one outcome deeper
inline constexpr double least_audit_replications = 250; // the same where a plain one is long
inline constexpr double audit_beyond_find = 3;          // times the work that found most of the score
inline constexpr int first_patience = 64;               // steps; most modes are over by then
inline constexpr int patience_growth = 8;               // in a round, so that a long mode cannot swamp one
inline constexpr double least_steps = 50;               // of a round, or a mode is not worth its place in it

// What each mode and channel gets, beside its share of the score
inline constexpr double floor_in_audit = 0.5;         // of a mode's priority goes to its children, to find new ways
inline constexpr double floor_in_run = 0.1;           // the same, so that no way is dropped for having been unlucky
inline constexpr double weight_of_a_band = 0.04;      // in a floor, since a tail or an age has many
inline constexpr double lingering_weight = 0.15;      // in a floor, since an effect that cannot be seen is seldom a way
inline constexpr double priority_of_open_end = 0.25;  // no result is trusted until such a mode has been followed
inline constexpr double priority_of_repeat = 0.07;    // to any depth, since redundancy makes ways of one outcome
inline constexpr double share_for_band_before = 0.25; // what leads to the event seldom begins just where a band does
inline constexpr double ordinary_share = 0.1;         // a mode with more of the steps is left to the rule
inline constexpr double work_for_whole_score = 2;     // beside the main paths, which must keep a fair share
inline constexpr double most_priority = 3;            // of all modes together, for the same reason
inline constexpr double most_copies_a_step = 0.5;     // and as much work for snapshots, for the same reason

} // namespace ramify::detail
