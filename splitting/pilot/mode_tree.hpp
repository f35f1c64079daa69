#pragma once

// What the rounds of a pilot have shown of the modes: how often each is entered, how long it lasts, and what it scores.
// A mode's parent is the one from which it was first entered.

#include "splitting/paths/forcing_counts.hpp"
#include "splitting/pilot/constants.hpp"

#include <map>
#include <span>
#include <vector>

namespace ramify::detail {

/// So many jobs of a round must have reached an importance before its frequency counts as known.
inline constexpr std::size_t enough_peaks = 4;

/// The counts are pooled over the rounds, each in proportion to how hard it looked there.
struct ModeNode {
    Marks marks;
    std::size_t parent = 0;
    int new_marks = 0;
    bool is_old_timer = false; // the last mark

    double parent_steps = 0;
    StepCounts entries{};
    double entries_by_rule = 0;
    double survivor_weight = 0;
    double side_weight = 0, unmarked_steps = 0; // of the rounds in which the plan had the mode
    std::map<double, StepCounts> bins{};
    std::vector<double> peaks{};    // the highest few, falling
    double survivors = 0, hits = 0; // as they were met, with no weights

    /// For each plain step, in the last round that had the mode. Its first entries are mostly met on paths of slight
    /// weight, so the rates below can be far too low, and its factor too high. This shows that at once.
    double steps_last_seen = 0;

    double factor = 0; // the least of the mode's factors in the plan; 0 if it is not in the plan
    bool was_tried = false;

    // A mode that turns out far longer than was thought would swamp a round, so it is followed a stretch at a time.
    int patience = first_patience; // see Mode
    int tried_patience = 0;        // when paths last went on in it
    double outlasting = 0;         // the share of those that outlasted it

    // These follow from the counts. A rate is for each step of a plain run.
    double entry_rate = 0;
    double length = 0;  // in steps
    StepCounts rates{}; // of the steps in the mode, with the score of those that enter it
    double share = 0;   // of the whole score, in the mode and those that it leads to
    double own_share = 0;

    /// Those that came in the step that led here.
    [[nodiscard]] std::span<const Mark> newest_marks() const {
        return std::span{marks}.last(static_cast<std::size_t>(new_marks));
    }

    /// The highest importance that enough jobs have reached in it to tell its frequency.
    [[nodiscard]] double frontier() const { return peaks.size() < enough_peaks ? -HUGE_VAL : peaks.back(); }

    /// True if most of its paths have not been followed to its end.
    [[nodiscard]] bool is_endless() const { return outlasting > 0.5; }
};

class ModeTree {
public:
    /// A round that was cut short does not tell how long its modes last.
    void add(const ForcingCounts& round, bool is_complete = true);

    /// Notes the factors and the patience with which the next round runs.
    void expect(const ForcingPlan& plan);

    /// Follows the mode of node `index` for longer, if it is then expected to last no more than `most_steps`.
    void extend(std::size_t index, double most_steps);

    /// Adds the mode in which the last mark of node `index`, an old timer, has reached its next band.
    void expect_next_band(std::size_t index);

    /// Parents come before their children, and the first node is the path without marks.
    std::vector<ModeNode>& nodes() { return nodes_; }
    [[nodiscard]] const std::vector<ModeNode>& nodes() const { return nodes_; }

    /// Null if it has not been met.
    [[nodiscard]] const ModeNode* find(const Marks& marks) const;

    /// The same for the mode whose last mark is a band less rare than that of `node`.
    [[nodiscard]] const ModeNode* earlier_band(const ModeNode& node) const;

    /// Over all modes.
    [[nodiscard]] const StepCounts& rates() const { return rates_; }

    /// How many times more a step in the mode scores than any step does.
    [[nodiscard]] double lift(const ModeNode& node) const;

private:
    void find_shares();
    void derive(ModeNode& node) const;
    static void set_patience(ModeNode& node, int patience);

    std::vector<ModeNode> nodes_{{.marks = {}, .factor = 1, .was_tried = true}};
    std::map<Marks, std::size_t> numbers_{{{}, 0}};
    StepCounts rates_;
};

} // namespace ramify::detail
