#include "splitting/methods/calibration.hpp"

#include "splitting/methods/placement.hpp"
#include "splitting/methods/population.hpp"
#include "splitting/methods/tuning.hpp"
#include "splitting/pilot/proposal.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr double least_learning_work = 3e5;
constexpr double nearly_right_correction = 0.5;

/// About what calibrating and learning take on a small model. A plain run that needs no more cannot lose.
constexpr double typical_pilot_work = 2e6;

/// The work that is left to the copies of a lowered plan, beside that of its main paths.
constexpr double lowered_share = 0.1;

/// The factor that, made the new 1, leaves the copies their `lowered_share`.
double new_rest_factor(const LevelUsage& usage) {
    double plain = 0;
    for (const LevelUsage::Row& row : usage.rows()) {
        plain += row.visits != 0 ? static_cast<double>(row.events) / row.factor() : 0;
    }
    double above = 0;
    double rest = 1;
    for (auto row = usage.rows().rbegin(); row != usage.rows().rend() && above < lowered_share * plain * rest; ++row) {
        rest = row->visits != 0 ? row->factor() : rest;
        above += static_cast<double>(row->events);
    }
    return rest;
}

/// Lowers the factors of `plan` until a round of `work` shows little excess.
Candidate with_fair_share(Pilot& pilot, Plan plan, double work) {
    for (;;) {
        const Round round = pilot.run_round(plan, pilot.can_afford(work) ? work : first_round_work);
        const double top = plan.levels.greatest_factor();
        const double excess = std::min(excess_work(round, top), top);
        if (excess < 1.5) {
            return rate(plan, round);
        }
        plan.levels = lowered(plan.levels, excess);
    }
}

} // namespace

std::optional<Plan> Calibration::first_plan() {
    settle();
    if (!warm_up_.unsettled.empty()) {
        return std::nullopt;
    }
    pilot_.pool().supervisor().begin_phase("calibrating");
    if (settings_.plan.method == Method::sampling || regenerates()) {
        return finish(tune());
    }
    if (settings_.has_rule()) {
        return finish(complete_given());
    }
    switch (settings_.plan.method) {
    case Method::automatic: return finish(choose());
    case Method::learned: {
        Plan declared;
        return finish(ensure_importance() ? learn(run_plain(), declared) : Candidate{});
    }
    default: return finish(calibrate_levels());
    }
}

bool Calibration::regenerates() const {
    const Method method = settings_.plan.method;
    return (method == Method::mc || method == Method::sampling) && pilot_.pool().problem().steady() &&
           !settings_.warm_up && !settings_.window && pilot_.pool().first_worker().engine().catalog().regeneration;
}

Candidate Calibration::tune() {
    Plan plan = settings_.plan;
    if (regenerates()) {
        plan.cycles = plan.cycles != 0 ? plan.cycles : cycles_for_a_replication(pilot_);
    } else if (pilot_.pool().problem().steady()) {
        plan.window = pilot_plan(plan.method).window;
    }
    if (plan.method == Method::mc) {
        return {plan};
    }
    const Tuning tuning = tune_bias(pilot_, plan, warm_start_.bias_parameters);
    fell_short_ = !tuning.is_sound;
    return tuning.chosen;
}

void Calibration::settle() {
    if (pilot_.pool().problem().steady() && !settings_.warm_up && !regenerates()) {
        pilot_.pool().supervisor().begin_phase("finding the warm-up");
        warm_up_ = find_warm_up(pilot_, settings_.has_rule() ? settings_.plan : Plan{});
    } else {
        warm_up_.time = settings_.warm_up.value_or(0);
        warm_up_.drifting.assign(pilot_.pool().first_worker().probe().observables().size(), false);
    }
    warm_up_.rest_factor = settings_.rest_factor.value_or(warm_up_.rest_factor);
}

/// For each observable: learning must leave it alone.
std::vector<bool> Calibration::unusable() const {
    std::vector<bool> flags = warm_up_.drifting;
    for (std::size_t index = 0; index < flags.size(); ++index) {
        flags[index] = flags[index] || pilot_.pool().first_worker().probe().observables()[index].learn == Learn::no;
    }
    return flags;
}

Plan Calibration::pilot_plan(Method method) const {
    Plan plan;
    plan.method = method;
    // A little bias does a calibration no harm.
    plan.window = {warm_up_.time / 3, std::max(warm_up_.time, settings_.window.value_or(0) / 4)};
    return plan;
}

Round Calibration::run_plain() {
    return pilot_.run_round(pilot_plan(Method::mc), first_round_work);
}

/// False if the model has no importance function, and no observables to make one from.
bool Calibration::ensure_importance() {
    const ModelProbe& probe = pilot_.pool().first_worker().probe();
    if (probe.has_importance()) {
        return true;
    }
    const Round plain = pilot_.run_round(pilot_plan(Method::mc), least_learning_work, true);
    const std::string proposal = propose_importance(plain, probe, unusable());
    if (!proposal.empty()) {
        pilot_.pool().set_importance(proposal);
    }
    return !proposal.empty();
}

Candidate Calibration::complete_given() {
    Plan plan = settings_.plan;
    prolong(plan.levels, settings_.prolong);
    plan.window = pilot_plan(plan.method).window;
    plan.rest_factor = warm_up_.rest_factor;
    const bool needs_window = pilot_.pool().problem().steady() && !settings_.window && plan.method != Method::mc;
    return needs_window ? rate(plan, pilot_.run_round(plan, first_round_work)) : Candidate{plan};
}

Candidate Calibration::calibrate_levels() {
    Plan plan = pilot_plan(settings_.plan.method);
    Exploration exploration{
        pilot_, plan, plan.method == Method::dpr ? Exploration::Factors::by_subset : Exploration::Factors::by_tail,
        run_plain()};
    exploration.start_from(warm_start_.chart);
    exploration.explore();
    chart_ = exploration.chart();
    fell_short_ = !exploration.profile().covers_target();

    // One more round sharpens the factors, as far as the run to come is long enough to gain from it.
    const double worthwhile =
        std::min(pilot_.work_to_finish(exploration.last().work_variance) / 50, 10 * cost().work());
    if (const double work = std::max(exploration.round_work(), worthwhile); !fell_short_ && pilot_.can_afford(work)) {
        exploration.run_round(work);
    }
    if (!fell_short_) {
        side_routes_ = scout(pilot_, plan.window, exploration.profile(), unusable());
    }
    plan.particles = settings_.plan.particles;
    plan.levels = place_levels(settings_, exploration);
    prolong(plan.levels, settings_.prolong);
    if (settings_.has_thresholds && plan.method == Method::dpr) {
        return with_fair_share(pilot_, plan, exploration.round_work());
    }
    if ((settings_.has_thresholds || settings_.level_count != 0) && !plan.keeps_population()) {
        return rate(plan, pilot_.run_round(plan, first_round_work)); // its work is unlike the exploration's
    }
    Candidate candidate = exploration.last();
    candidate.plan = plan;
    return candidate;
}

/// Also gives the plan of the declared function, from which it starts.
Candidate Calibration::learn(const Round& plain, Plan& declared) {
    declared = pilot_plan(Method::dpr);
    Exploration exploration{pilot_, declared, Exploration::Factors::lowered_by_tail, plain};
    // A function that needs ever larger rounds is poor, and learning on the way gets further.
    const double most_round_work = 8 * exploration.round_work();
    exploration.start_from(warm_start_.chart);
    exploration.explore(most_round_work);
    chart_ = exploration.chart();
    declared.levels = exploration.levels();

    // A path that hovers at a threshold is copied again and again. Slack trades those copies for longer retrials.
    Plan plan = pilot_plan(Method::learned);
    plan.slack = settings_.slack.value_or(std::round(std::clamp(0.6 * exploration.work_per_copy(), 1.0, 8.0)));
    plan.half_life = std::min(settings_.plan.half_life, std::round(std::max(2.0, 1.5 * exploration.work_per_copy())));

    pilot_.pool().supervisor().begin_phase("learning");
    Learner learner{pilot_.pool().first_worker().probe(), unusable()};
    learner.add_route({}, declared.levels);
    const bool covered = exploration.profile().covers_target();
    side_routes_ = scout(pilot_, plan.window, exploration.profile(), unusable());
    for (const SideRoute& route : side_routes_) {
        learner.add_route(route.indicator, route.levels);
    }
    add_slack(declared.levels, std::max(1.0, 0.75 * plan.slack)); // less, because hysteresis does not fade
    const double round_work = std::max(least_learning_work, exploration.round_work());
    if (warm_start_.learner && warm_start_.learner->is_like(learner) && pilot_.can_afford(round_work)) {
        if (const auto learned =
                learning_.emplace(pilot_, *warm_start_.learner, plan, never).learn_on_trial(round_work)) {
            inherited_ = true;
            return *learned;
        }
    }
    learning_.emplace(pilot_, std::move(learner), plan,
                      covered || !side_routes_.empty() ? never : exploration.profile().frontier());
    Candidate learned = learning_->learn(round_work);
    fell_short_ = !learning_->reached_target();
    return learned;
}

Candidate Calibration::choose() {
    Round plain = run_plain();
    Candidate measured_plain = rate(pilot_plan(Method::mc), plain);
    const bool plain_hits = plain.scores.nonzero() >= enough_hits;
    const bool hits_always = plain.scores.nonzero() > plain.scores.count() * 9 / 10;
    if (plain_hits && (hits_always || pilot_.work_to_finish(measured_plain.work_variance) < typical_pilot_work)) {
        choice_ = "the event is not rare";
        return measured_plain;
    }
    if (!pilot_.pool().first_worker().probe().has_importance()) {
        if (!ensure_importance()) {
            choice_ = "the model has no importance function and no observables";
            return measured_plain;
        }
        plain = run_plain();
    }

    Plan declared_plan;
    Candidate best = learn(plain, declared_plan);
    choice_ = "learning improved the importance function";
    // A poor function hides its variance in scores that a pilot does not meet, so its own figure is not enough. A good
    // one leaves learning little to gain, and is cheaper to read, so it need only come close.
    const Learning& learning = learning_.value(); // NOLINT(bugprone-unchecked-optional-access): learn() made it
    const Candidate& declared = learning.start();
    const bool nearly_right = learning.first_correction() < nearly_right_correction;
    if (!inherited_ && side_routes_.empty() &&
        declared.work_variance <= best.work_variance * (nearly_right ? 2 : 1.0 / 3) &&
        declared.work_variance != HUGE_VAL && declared.estimate > best.estimate / 2) {
        best = declared;
        best.plan = declared_plan;
        choice_ = "learning did not improve the importance function";
    }
    if ((plain_hits ? measured_plain.work_variance : best.plain_work_variance) < best.work_variance &&
        best.work_variance != HUGE_VAL) {
        choice_ = "splitting gained nothing in the pilot";
        return measured_plain;
    }
    return best;
}

Plan Calibration::finish(const Candidate& chosen) {
    chosen_ = chosen;
    Plan plan = chosen.plan;
    plan.window = {};
    if (pilot_.pool().problem().steady() && plan.cycles == 0) {
        // Long enough that warming up is a fifth of the work at most. Longer only if that leaves the many replications
        // that the checks need.
        const double enough = std::clamp(6 / chosen.amplification, 0.5, 6.0);
        const double window_work =
            pilot_.plain_work() / pilot_plan(plan.method).window.length * warm_up_.time * chosen.amplification;
        const double affordable = chosen.work_variance != HUGE_VAL && window_work > 0
                                      ? pilot_.work_to_finish(chosen.work_variance) / window_work / 2000
                                      : 0;
        const Time length = warm_up_.time * std::clamp(affordable, enough, 15 * enough);
        plan.window = {warm_up_.time, settings_.window.value_or(length)};
    }
    if (plan.keeps_population() && plan.particles == 0) {
        plan.particles = calibrate_particles(pilot_, plan);
    }
    return plan;
}

WarmStart Calibration::warm_start() const {
    if (fell_short_) {
        return {};
    }
    // A poor function is best mended on the way up, which a jump to its chart's end would skip.
    const bool is_poor = learning_ && (inherited_ || learning_->first_correction() >= nearly_right_correction);
    return {is_poor ? Exploration::Chart{} : chart_, is_poor ? std::optional{learning_->learner()} : std::nullopt,
            chosen_.plan.bias_parameters};
}

Plan Calibration::with_longer_warm_up() {
    warm_up_.time *= 8;
    return finish(chosen_);
}

bool Calibration::should_revise(double work_run, const Scores& scores) const {
    if (settings_.plan.method == Method::dpr) {
        // What the importance function cannot see, only the main paths sample. Lower factors give them most of the
        // work. That costs precision, so it is tried once, and only if the run is near its own. Leaps occur
        // under any factors, and to start again after each large one would leave them out of the estimate.
        return !settings_.has_rule() && set_aside_ == 0 && !scores.has_rare_leaps() && pilot_.can_afford(work_run) &&
               work_run > 10 * typical_pilot_work &&
               pilot_.work_to_finish(work_run * scores.relative_variance()) <
                   std::min(4 * work_run, pilot_.budget().work);
    }
    const bool was_tuned = chosen_.plan.bias_parameters.keys().size() > settings_.plan.bias_parameters.keys().size();
    const double patience =
        std::max({was_tuned ? 0 : 10 * typical_pilot_work, 2 * cost().work(), (was_tuned ? 2 : 4) * set_aside_});
    return (learning_ || was_tuned) && work_run > patience && pilot_.can_afford(3 * work_run);
}

Plan Calibration::revised(double work_run, const LevelUsage& usage) {
    set_aside_ = work_run;
    if (settings_.plan.method == Method::dpr) {
        const Levels levels = lowered(chosen_.plan.levels, new_rest_factor(usage));
        chosen_.plan.levels = settings_.has_thresholds ? levels : pruned(levels);
        chosen_.amplification = 1 + lowered_share;
        chosen_.work_variance /= lowered_share;
        return finish(chosen_);
    }
    if (!learning_) {
        soften_bias(pilot_.pool(), settings_.plan.bias_parameters, chosen_.plan);
        return finish(chosen_);
    }
    if (settings_.plan.method == Method::automatic) {
        choice_ = "the first choice failed the checks, so the pilot learned on";
    }
    pilot_.pool().supervisor().begin_phase("learning more");
    const Candidate learned = learning_->learn(work_run / 4);
    fell_short_ = !learning_->reached_target();
    return finish(learned);
}

} // namespace ramify::detail
