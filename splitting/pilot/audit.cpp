#include "splitting/pilot/audit.hpp"

#include "splitting/pilot/found_ways.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// True if `later` forces a channel that `earlier` did not know, or forces a tail much further once there are hits.
bool goes_further(const ForcingPlan& later, const ForcingPlan& earlier, const ForcingEvidence& evidence) {
    for (std::size_t number = 0; number < later.channels.size(); ++number) {
        const ForcedChannel& now = later.channels[number];
        if (number >= earlier.channels.size()
                ? evidence.counts.channels[number].can_be_forced
                : evidence.has_hits() && (now.upper.size() > earlier.channels[number].upper.size() + 1 ||
                                          now.lower.size() > earlier.channels[number].lower.size() + 1)) {
            return true;
        }
    }
    return false;
}

} // namespace

Next Audit::take_in(const Round& round, double work, double reach, bool expects_hits) {
    evidence_.plain_work = pilot_->plain_work();
    evidence_.add(round, reach);
    aim_.round_work = work;
    exposure_by_rule_ =
        std::abs(round.scores.exposure()) / std::max(1.0, round.forcing.share_by_rule() * round.cost.work());
    // Replications that run away have met something, and have not measured it.
    has_run_away_ = !round.complete;

    ForcingFit fit = fit_forcing(evidence_, aim_);
    const bool has_news =
        fit.untried > notable_share || !round.forcing.fatal.empty() || goes_further(fit.plan, plan_, evidence_);
    plan_ = std::move(fit.plan);
    evidence_.modes.expect(plan_);

    const std::vector<ModeNode>& nodes = evidence_.modes.nodes();
    if (has_run_away_) {
        return Next::larger;
    }
    if (has_dried_up(round) && !has_open_end()) {
        return Next::stop;
    }
    // A round must be able to hold some stays in each mode that matters.
    const bool is_too_small = std::ranges::any_of(nodes, [&](const ModeNode& node) {
        return node.factor != 0 && node.share > notable_share && least_samples * node.length * node.share > work;
    });
    return has_news ? (is_too_small ? Next::larger : Next::again) : next_after(round, expects_hits);
}

/// For a round that has brought nothing new.
Next Audit::next_after(const Round& round, bool expects_hits) const {
    // The shares mean little while a lucky hit or two can give most of a round's score.
    const bool is_erratic =
        (expects_hits || evidence_.has_hits()) && !(round.scores.effective_size() >= least_samples / 2);
    return is_erratic || std::ranges::any_of(evidence_.modes.nodes(),
                                             [&](const ModeNode& node) { return needs_more_samples(node); })
               ? Next::larger
               : Next::stop;
}

bool Audit::needs_more_samples(const ModeNode& node) const {
    const ModeTree& tree = evidence_.modes;
    if (node.marks.empty()) {
        return false;
    }
    // A chain of outcomes that is commoner than the event may lead to it, once a round has room to follow it.
    if (!node.was_tried && tree.nodes()[node.parent].factor != 0 && evidence_.has_hits() && evidence_.is_chain(node) &&
        node.entry_rate > tree.rates().hit_weight && node.rates.steps < notable_share) {
        return true;
    }
    const bool is_measured = node.survivors >= least_samples || (node.survivors == 0 && node.hits > 0);
    const ModeNode* const earlier = tree.earlier_band(node);
    const bool may_score =
        evidence_.is_outcome(node.marks.back()) || (earlier != nullptr && earlier->share > notable_share);
    // The part of it that has not been followed may hold a way.
    const bool is_open =
        node.outlasting > notable_share &&
        (node.share > notable_share || evidence_.is_one_outcome(node) || (may_score && tree.lift(node) > notable_lift));
    return node.factor != 0 &&
           (is_open || (!is_measured && (node.share > notable_share || evidence_.lingers_with_effect(node))));
}

/// A large model has combinations of rare outcomes without end, so there is always one more to try.
bool Audit::has_dried_up(const Round& round) {
    work_ += round.cost.work();
    if (evidence_.modes.rates().score >= 2 * score_at_find_) {
        score_at_find_ = evidence_.modes.rates().score;
        work_at_find_ = work_;
    }
    return work_ > std::max({least_audit_work, least_audit_replications * evidence_.plain_work,
                             audit_beyond_find * work_at_find_});
}

bool Audit::has_open_end() const {
    return std::ranges::any_of(evidence_.modes.nodes(),
                               [&](const ModeNode& node) { return evidence_.is_open_ended(node); });
}

void Audit::prepare_run() {
    aim_at({.is_audit = false, .round_work = aim_.round_work, .left_out = channels_without_effect(evidence_)});
}

void Audit::resume() {
    aim_at({.round_work = aim_.round_work});
}

void Audit::aim_at(ForcingAim aim) {
    aim_ = std::move(aim);
    plan_ = fit_forcing(evidence_, aim_).plan;
    evidence_.modes.expect(plan_);
}

ForcingEvidence Audit::for_run() const {
    ForcingEvidence evidence = evidence_;
    if (aim_.is_audit) {
        evidence.modes.expect(fit_forcing(evidence, {.is_audit = false, .round_work = aim_.round_work}).plan);
    }
    return evidence;
}

bool Audit::needs_forcing(double work_variance) const {
    if (!evidence_.has_hits() || work_variance == HUGE_VAL || has_run_away_) {
        return true;
    }
    const double work = pilot_->work_to_finish(work_variance);
    const double asked = pilot_->budget().precision.value_or(0) / pilot_->budget().quantile;
    const double error = evidence_.modes.rates().score * evidence_.steps_for_exposure() *
                         std::max(asked, std::sqrt(work_variance / work));
    const std::vector<Way> ways = found_ways(evidence_, Sampled::by_rule);
    double variance = 0;
    for (const Way& way : ways) {
        variance +=
            std::pow(way.estimate / error, 2) / std::max(1.0, way.samples_in({.exposure = work * exposure_by_rule_}));
    }
    // The margins allow for the audit's rough estimates.
    return 2 * variance > 1 ||
           2 * undersampled(ways, {.exposure = work * exposure_by_rule_ / notable_lift}).estimate > error;
}

WayFindings Audit::findings(Sampled sampled) const {
    const ForcingEvidence evidence = for_run();
    return {found_ways(evidence, sampled), unforced_channels(evidence), unfollowed_slow_timer(evidence)};
}

Audit audit_under(Pilot& pilot, PathPlan paths, Time slow_from, double most_work) {
    Audit audit{pilot, slow_from};
    pilot.begin_phase("audit");
    double round_work = first_round_work;
    if (round_work > most_work) {
        return audit;
    }
    pilot.adapt(round_work, [&](double work) {
        paths.forcing = audit.plan();
        const Round round = pilot.run_round(paths, work);
        const Next next = pilot.in_time() ? audit.take_in(round, work, paths.greatest_factor(), false) : Next::stop;
        return next == Next::larger && 2 * work > most_work ? Next::stop : next;
    });
    pilot.decide("end the audit");
    return audit;
}

} // namespace ramify::detail
