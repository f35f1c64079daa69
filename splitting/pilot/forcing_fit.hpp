#pragma once

// Fits a ForcingPlan to the rounds of a pilot, and says which ways to the event they have found.
//
// One rule sets everything: a mode gets work, and a kind of outcome gets forced copies, in proportion to its share of
// the score, plus a floor that it divides with its siblings. The floor is what finds new ways.

#include "splitting/pilot/mode_tree.hpp"
#include "splitting/pilot/pilot.hpp"
#include "splitting/pilot/way.hpp"

namespace ramify::detail {

/// A share of the score that the pilot takes the time to measure.
inline constexpr double notable_share = 0.02;

/// Outcomes this many times rarer than the event cannot add to it, unless a less rare one of their kind does.
inline constexpr double negligible_ratio = 1e-4;

/// A mark still has an effect if a step scores this many times more with it.
inline constexpr double notable_lift = 4;

class ForcingFit {
public:
    /// Memoryless timers from `slow_from` up are not waited for by the warm-up, so their excursions must be forced.
    ForcingFit(const Pilot& pilot, Time slow_from) : pilot_(pilot), slow_from_(slow_from) {}

    /// Takes in a round of `work` that ran with `plan()`. `reach` is the greatest factor of its rule.
    Next refit(const Round& round, double work, double reach);

    /// A smaller round would seldom hold a stay in the longest mode that matters.
    [[nodiscard]] double least_round_work() const;

    /// From here on the floors are low, as the run itself wants them.
    void stop_searching();

    /// Takes the search up again if a later round has shown an effect that has not been followed to its end.
    bool resume_if_in_doubt();

    [[nodiscard]] const ForcingPlan& plan() const { return plan_; }

    /// How a run samples the ways: by forcing them, with the pilot's rule alone, or with no rule that we know.
    enum class Sampled : std::uint8_t { by_forcing, by_rule, otherwise };
    [[nodiscard]] std::vector<Way> ways(Sampled sampled) const;

    /// False if a run with the rule alone, and of that `work_variance`, would do about as well.
    [[nodiscard]] bool is_needed(double work_variance) const;

    /// A timer that outlasts the warm-up, and whose effect is not a rare excursion that forcing can sample; or null.
    [[nodiscard]] const Site* unfollowed_slow_timer() const;

    /// The sites whose rare outcomes are not forced, each with the reason.
    [[nodiscard]] std::vector<std::string> unforced_sites() const;

private:
    [[nodiscard]] bool has_dried_up(const Round& round);
    void fit();
    [[nodiscard]] double floor() const;
    [[nodiscard]] const SiteCounts& site_of(const Mark& mark) const;
    [[nodiscard]] bool is_old_timer(const Mark& mark) const;
    [[nodiscard]] bool is_outcome(const Mark& mark) const;
    [[nodiscard]] bool is_one_outcome(const ModeNode& node) const;
    [[nodiscard]] bool lingers_with_effect(const ModeNode& node) const;
    [[nodiscard]] bool has_open_end() const;
    [[nodiscard]] bool is_open(const ModeNode& node) const;

    // In mode_factors.cpp.
    void fit_modes();
    [[nodiscard]] double share_by(const ModeNode& node) const;
    [[nodiscard]] double ordinary_after_outcome() const;
    [[nodiscard]] double floor_weight(const ModeNode& node, double ordinary_outcome) const;
    [[nodiscard]] std::vector<double> priorities() const;
    [[nodiscard]] double factor_without(const ModeNode& node) const;

    // In site_boosts.cpp.
    void fit_sites();
    void fit_bands(int number, double floor, double copies_a_step);
    [[nodiscard]] int deepest_band(int number, int side) const;
    [[nodiscard]] double share_through(int site, int band) const;

    // In found_ways.cpp.
    [[nodiscard]] bool is_slow(const SiteCounts& site) const;
    [[nodiscard]] bool is_slow_excursion(const ModeNode& node) const;
    [[nodiscard]] bool is_open_ended(const ModeNode& node) const;

    const Pilot& pilot_;
    Time slow_from_;
    ForcingPlan plan_;
    ModeTree tree_;
    ForcingCounts counts_;                  // of the sites, in the order of the plan
    std::map<Mark, double> shares_through_; // of the score that comes after each outcome
    bool stopped_with_open_end_ = false;
    bool is_searching_ = true, has_news_ = false;
    double round_work_ = 0;                       // of the last round
    double steps_ = 0, exposure_ = 0;             // weighted, over all rounds
    double work_ = 0;                             // of all rounds
    double work_at_find_ = 0, score_at_find_ = 0; // when the score last doubled
    double copy_work_ = 0;                        // of one copy of the model
    double exposure_for_work_ = 0;                // in the last round, had it not forced
    double blind_surprise_ = 0;                   // how far the tails are forced until there is a hit
};

} // namespace ramify::detail
