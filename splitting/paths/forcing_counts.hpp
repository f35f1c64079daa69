#pragma once

// What a pilot round saw of channels, marks and modes. The next ForcingPlan is fitted to it.

#include "splitting/paths/forcing_plan.hpp"

#include <bit>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace ramify::detail {

/// Rounds an importance down to one of eight values in each doubling.
inline double bin_of(double importance) {
    constexpr std::uint64_t dropped_bits = (std::uint64_t{1} << 49U) - 1;
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(importance + 0.0) & ~dropped_bits);
}

/// Of the rare outcomes of one member of a channel.
struct MemberCounts {
    double marks = 0; // with no weights
    double score = 0; // of the paths that had one
    double scoring_marks = 0;

    MemberCounts& operator+=(const MemberCounts& other) {
        marks += other.marks;
        score += other.score;
        scoring_marks += other.scoring_marks;
        return *this;
    }

    void fields(auto& io) { io("marks", marks)("score", score)("scoring_marks", scoring_marks); }
};

struct ChannelCounts {
    Channel channel;
    bool can_be_forced = false;
    double slot = 0;
    int rarest_band = 0; // if the law lists its outcomes, as Bernoulli and Discrete do; negative in the lower tail
    bool is_listed = false;
    bool has_streaks = false; // a Bernoulli that is never rare has had one outcome twice in an instant

    double uses = 0;    // draws made, on all paths
    double pending = 0; // timers, summed over the steps of main paths without marks
    double pending_in_equilibrium = 0;
    double returns = 0; // how often a process came back after its timer here had left a mark

    /// For each band, the outcomes that were proposed for forcing, and those that lay in the band.
    std::map<int, std::pair<double, double>> proposals{};

    std::map<std::string, MemberCounts> members{};

    /// If not, its bands are parts of a tail.
    [[nodiscard]] bool has_rare_outcomes_listed() const { return is_listed && !has_streaks; }

    void fields(auto& io) {
        io("site", channel)("can_be_forced", can_be_forced)("slot", slot)("rarest_band", rarest_band);
        io("is_listed", is_listed)("has_streaks", has_streaks)("uses", uses)("pending", pending)(
            "pending_in_equilibrium", pending_in_equilibrium);
        io("returns", returns)("proposals", proposals)("members", members);
    }
};

/// Steps are the instants, and the looks at old timers between them. All but `hits` are weighted.
struct StepCounts {
    double steps = 0;
    double score = 0;
    double hits = 0;         // the steps that scored
    double hit_weight = 0;   // their weight
    double hits_by_rule = 0; // how many of them the rule would have given without forcing

    StepCounts& operator+=(const StepCounts& other) {
        steps += other.steps;
        score += other.score;
        hits += other.hits;
        hit_weight += other.hit_weight;
        hits_by_rule += other.hits_by_rule;
        return *this;
    }

    StepCounts operator*(double scale) const {
        return {steps * scale, score * scale, hits * scale, hit_weight * scale, hits_by_rule * scale};
    }

    void fields(auto& io) {
        io("steps", steps)("score", score)("hits", hits)("hit_weight", hit_weight)("hits_by_rule", hits_by_rule);
    }
};

/// The steps that gave a path some list of marks, whether or not the plan has a mode for them.
struct EntryCounts {
    Marks from;                 // the marks before the first such step
    int new_marks = 0;          // at the end of the list, from outcomes in that step
    bool is_old_timer = false;  // the last mark
    StepCounts counts{};        // of these steps themselves
    double entries_by_rule = 0; // how many of them the rule would have given without forcing
    double survivors = 0;       // those that went on in the mode, with no weights
    double survivor_weight = 0;
    double side_weight = 0;       // of the survivors that came into the mode by losing another mark
    double outlasting_weight = 0; // of the paths on which the mark outlasted the mode's patience

    void fields(auto& io) {
        io("from", from)("new_marks", new_marks)("is_old_timer", is_old_timer)("counts", counts);
        io("entries_by_rule", entries_by_rule)("survivors", survivors)("survivor_weight", survivor_weight);
        io("side_weight", side_weight)("outlasting_weight", outlasting_weight);
    }
};

struct ForcingCounts {
    std::vector<ChannelCounts> channels;
    std::map<Marks, EntryCounts> entries;
    std::map<Marks, std::map<double, StepCounts>> bins; // for each mode, by the importance
    std::map<Marks, std::vector<double>> peaks;         // for each mode, the highest importance in each job
    double steps = 0;                                   // on all paths
    double steps_by_rule = 0;                           // what they would have been without forcing
    double unmarked_steps = 0;                          // of main paths
    std::size_t state_bytes = 0;                        // of the model, the most at the end of a job

    /// The bands of forced outcomes after which the model failed, such as a Normal's that make a duration negative.
    std::vector<Mark> fatal;

    /// Of the steps. What forcing adds is not the rule's doing.
    [[nodiscard]] double share_by_rule() const { return steps > 0 ? steps_by_rule / steps : 1; }

    ForcingCounts& operator+=(const ForcingCounts& other);

    void fields(auto& io) {
        io("sites", channels)("entries", entries)("bins", bins)("peaks", peaks);
        io("steps", steps)("steps_by_rule", steps_by_rule)("unmarked_steps", unmarked_steps);
        io("state_bytes", state_bytes)("fatal", fatal);
    }
};

} // namespace ramify::detail
