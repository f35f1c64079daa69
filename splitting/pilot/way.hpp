#pragma once

// The ways to the event that the pilot found, and whether a run can have sampled them.

#include <string>
#include <vector>

namespace ramify::detail {

/// How long a run is, in each of the units in which it can be told how often it meets a way.
struct RunLength {
    double exposure = 0, events = 0, replications = 0;

    void fields(auto& io) { io("exposure", exposure)("events", events)("replications", replications); }
};

/// The part of the measure that comes about after certain rare outcomes.
struct Way {
    std::string channel;      // of the outcome that a run meets least often, in words
    double estimate = 0;      // rough; infinite if the pilot could not follow the way to its end
    RunLength samples_each{}; // how often a run meets it, for each unit of its length

    [[nodiscard]] double samples_in(const RunLength& run) const {
        return samples_each.exposure * run.exposure + samples_each.events * run.events +
               samples_each.replications * run.replications;
    }

    void fields(auto& io) { io("site", channel)("estimate", estimate)("samples_each", samples_each); }
};

/// What a pilot has found out about rare outcomes.
struct WayFindings {
    std::vector<Way> ways;
    std::vector<std::string> unforced_channels;
    std::string slow_timer; // one that outlasts the warm-up and that forcing cannot stand in for, in words

    void fields(auto& io) { io("ways", ways)("unforced_sites", unforced_channels)("slow_timer", slow_timer); }
};

/// The ways that a run samples worst, as many as together have fewer than `least_samples`. Gives their sum under the
/// channel of the largest; its estimate is 0 if there are none.
Way undersampled(std::vector<Way> ways, const RunLength& run);

} // namespace ramify::detail
