#pragma once

// The audit tries the rare outcomes of every channel, to find the ways to the event. It says how often a run would meet
// each way, and so whether a run must force. How a run shares its work is not its matter.

#include "splitting/pilot/forcing_fit.hpp"
#include "splitting/pilot/pilot.hpp"
#include "splitting/pilot/way.hpp"

namespace ramify::detail {

/// How a run samples the ways: by forcing them, with the audit's rule alone, or with no rule that the audit knows.
enum class Sampled : std::uint8_t { by_forcing, by_rule, otherwise };

class Audit {
public:
    Audit(const Pilot& pilot, Time slow_from) : pilot_(&pilot), evidence_{.slow_from = slow_from} {}

    /// For the next round.
    [[nodiscard]] const ForcingPlan& plan() const { return plan_; }

    /// Takes in a round of `work` that ran with `plan()`. `reach` is the greatest factor that
    /// its rule could have. With `expects_hits`, the rule is known to reach the event.
    Next take_in(const Round& round, double work, double reach, bool expects_hits);

    /// True if a mode that makes the event much likelier has not been followed to its end.
    [[nodiscard]] bool has_open_end() const;

    /// False if a run with the rule alone would meet every way often enough, in the work that this variance takes.
    [[nodiscard]] bool needs_forcing(double work_variance) const;

    /// From here on, `plan()` is for a run. It leaves out the channels after which the event is no likelier.
    void prepare_run();

    /// Makes it the audit's again.
    void resume();

    [[nodiscard]] WayFindings findings(Sampled sampled) const;

private:
    void aim_at(ForcingAim aim);
    [[nodiscard]] Next next_after(const Round& round, bool expects_hits) const;
    [[nodiscard]] bool has_dried_up(const Round& round);
    [[nodiscard]] bool needs_more_samples(const ModeNode& node) const;

    /// The evidence, as it expects the plan of a run.
    [[nodiscard]] ForcingEvidence for_run() const;

    const Pilot* pilot_;
    ForcingEvidence evidence_;
    ForcingAim aim_;
    ForcingPlan plan_;
    double work_ = 0;                             // of all rounds
    double work_at_find_ = 0, score_at_find_ = 0; // when the score last doubled
    double exposure_by_rule_ = 0;                 // for the work of the last round, had it not forced
    bool has_run_away_ = false;                   // in the last round
};

/// Audits under the rule of `paths`, which stays as it is, in rounds of up to `most_work`.
Audit audit_under(Pilot& pilot, PathPlan paths, Time slow_from, double most_work = HUGE_VAL);

} // namespace ramify::detail
