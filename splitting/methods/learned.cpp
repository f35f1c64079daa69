#include "splitting/methods/learned.hpp"

#include "splitting/importance/proposal.hpp"
#include "splitting/methods/list.hpp"
#include "splitting/methods/lists_of_numbers.hpp"
#include "splitting/methods/make_method.hpp"
#include "splitting/methods/placement.hpp"
#include "splitting/saving/fields.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// The tails of the observables need more samples than a first round has.
constexpr double work_for_a_proposal = 3e5;

LogLinearBranch read_branch(const Parameters& from) {
    const Spec logarithm{.min = -700, .max = 700};
    LogLinearBranch branch{{}, from.get("shift", 0.0, logarithm)};
    for (const Parameters& entry : from.groups("terms")) {
        Term term{entry.optional<std::string>("observable").value_or(""), entry.required<Numbers>("knots"),
                  entry.required<Numbers>("values", logarithm), entry.get("influence", 0.0)};
        require_rising(entry, "knots", term.knots);
        if (term.knots.empty()) {
            entry.reject("knots", "give at least one");
        }
        require_length(entry, "values", term.values.size(), term.knots.size(), "one for each knot");
        branch.terms.push_back(std::move(term));
    }
    return branch;
}

Value branch_value(const LogLinearBranch& branch) {
    Value list = Value::list();
    for (const Term& term : branch.terms) {
        Value entry = term.observable.empty() ? Value::object() : Value::object({{"observable", term.observable}});
        entry["influence"] = term.influence;
        entry["knots"] = term.knots;
        entry["values"] = term.values;
        list.push_back(std::move(entry));
    }
    return Value::object({{"shift", branch.shift}, {"terms", list}});
}

} // namespace

void LearnedMethod::read_settings(ParameterNode& node) {
    const Parameters from{node};
    ByLearnedFactor& rule = chosen_.plan.learned();
    for (const Parameters& branch : from.groups("routes")) {
        rule.factor.branches.push_back(read_branch(branch));
    }
    is_given_ = !rule.factor.branches.empty();
    given_ceiling_ = from.optional<double>("ceiling", {.min = 1, .max = largest_factor});
    rule.factor.ceiling = given_ceiling_.value_or(largest_factor);
    given_slack_ = from.optional<double>("slack", {.min = 1, .max = 1e6});
    rule.slack = given_slack_.value_or(1);
    given_half_life_ = from.optional<double>("half_life", {.min = 2});
    rule.half_life = given_half_life_.value_or(HUGE_VAL);
    given_forcing_ = from.optional<bool>("forcing");
}

void LearnedMethod::write_settings(Value& method) const {
    const ByLearnedFactor& rule = paths().learned();
    method["ceiling"] = rule.factor.ceiling;
    method["slack"] = rule.slack;
    if (rule.half_life != HUGE_VAL) {
        method["half_life"] = rule.half_life;
    }
    if (paths().forcing) {
        method["forcing"] = true;
    }
    for (const LogLinearBranch& branch : rule.factor.branches) {
        method["routes"].push_back(branch_value(branch));
    }
}

void LearnedMethod::check(const Problem& problem, const Catalog& catalog) const {
    // Otherwise the pilot proposes a function, or forcing does without one.
    if ((is_given() || catalog.observables.empty()) && given_forcing_ != true) {
        require_importance(problem, catalog);
    }
}

Candidate LearnedMethod::choose(Pilot& pilot, const WarmStart& warm_start) {
    if (!is_given()) {
        ensure_importance(pilot);
        return learned_by(
            adapt(pilot, adaptation_options(pilot, warm_start), pilot.run_round(pilot_plan(), first_round_work)));
    }
    PathPlan plan = paths();
    if (may_force()) {
        plan.window = pilot_plan().window;
        plan.rest_factor = findings_.warm_up.rest_factor;
        const ForcingFit search = search_ways(pilot, plan, findings_.warm_up.slow_from, HUGE_VAL);
        plan.forcing = search.plan();
        findings_.ways = search.ways(ForcingFit::Sampled::by_forcing);
        note_sites(search);
    }
    return with_given_rule(pilot, plan);
}

void LearnedMethod::ensure_importance(Pilot& pilot) const {
    const ModelProbe& probe = pilot.pool().first_worker().probe();
    if (probe.has_importance() || probe.observables().empty()) {
        return;
    }
    const Round plain = pilot.run_round(pilot_plan(), work_for_a_proposal, true);
    const std::vector<bool> unusable = unusable_observables(pilot, findings_.warm_up);
    std::vector<std::string> columns{""}; // a state begins with the importance
    for (std::size_t index = 0; index < unusable.size(); ++index) {
        const std::string& name = probe.observables()[index].name;
        columns.push_back(unusable[index] || name == time_left_name ? "" : name);
    }
    const std::string proposal = propose_importance(plain.ordinary_states, columns);
    if (!proposal.empty()) {
        pilot.pool().set_importance(proposal);
    }
}

AdaptationOptions LearnedMethod::adaptation_options(const Pilot& pilot, const WarmStart& warm_start) const {
    return {.window = pilot_plan().window,
            .slow_from = findings_.warm_up.slow_from,
            .unusable = unusable_observables(pilot, findings_.warm_up),
            .ceiling = given_ceiling_,
            .slack = given_slack_,
            .half_life = given_half_life_,
            .forces = given_forcing_,
            .chart = warm_start.chart,
            .learner = warm_start.learner};
}

Adaptation LearnedMethod::adapt(Pilot& pilot, AdaptationOptions options, const Round& plain) {
    Adaptation adaptation = adapted(pilot, std::move(options), plain);
    learner_ = adaptation.learner();
    was_poor_ = adaptation.first_correction() >= tolerable_correction;
    findings_.chart = adaptation.exploration().chart();
    findings_.fell_short = !adaptation.reached_target();
    const bool forces = adaptation.learned().plan.forcing.has_value();
    // The search vouches only for the rule that it ran under. Learning may lose sight of a way that the levels sample.
    using enum ForcingFit::Sampled;
    const auto without_forcing = adaptation.has_searched_last() ? by_rule : otherwise;
    findings_.ways = adaptation.forcing().ways(forces ? by_forcing : without_forcing);
    note_sites(adaptation.forcing());
    return adaptation;
}

Candidate LearnedMethod::learned_by(const Adaptation& adaptation) {
    Candidate learned = adaptation.learned().is_rated() ? adaptation.learned() : adaptation.declared();
    learned.plan = adaptation.learned().plan;
    return learned;
}

bool LearnedMethod::should_revise(const Pilot& pilot, const Summary& run) const {
    const double patience = std::max({10 * typical_pilot_work, 2 * pilot.spent().work(), 4 * findings_.set_aside});
    return learner_ && run.cost.work() > patience && pilot.can_afford(3 * run.cost.work());
}

Candidate LearnedMethod::choose_again(Pilot& pilot, const Summary& run) {
    AdaptationOptions options = adaptation_options(pilot, {.chart = findings_.chart, .learner = learner_});
    options.least_work = run.cost.work() / 4;
    return learned_by(adapt(pilot, std::move(options), pilot.run_round(pilot_plan(), first_round_work)));
}

std::unique_ptr<const Method> LearnedMethod::plan() const {
    return plan_of(paths().splits() ? "learned" : "mc");
}

std::unique_ptr<const Method> LearnedMethod::plan_of(std::string_view name) const {
    std::unique_ptr<Method> method = new_method(name, settings_);
    method->set_paths(paths());
    return method;
}

WarmStart LearnedMethod::warm_start() const {
    // A poor function is best mended on the way up, which a jump to the end of its chart would skip.
    if (learner_ && !findings_.fell_short && was_poor_) {
        return {.learner = learner_};
    }
    return Method::warm_start();
}

std::string LearnedMethod::advice(const Problem& problem, const Scores& /*scores*/, bool fell_short) const {
    if (problem.importance.empty() && !problem.is_built_in) {
        return "Give the model a public member `double importance() const` that grows toward the rare event, such as "
               "the length of the queue that overflows.";
    }
    return "Try a larger budget, or " + better_importance(problem, fell_short) + ".";
}

Value LearnedMethod::saved_state() const {
    Value state = Method::saved_state();
    if (learner_) {
        state["learning"] = FieldSaver{}("learner", learner_)("was_poor", was_poor_).object;
    }
    return state;
}

void LearnedMethod::restore_state(Pilot& pilot, const Value& record) {
    Method::restore_state(pilot, record);
    if (const Value* const learning = record.find("learning")) {
        FieldRestorer{learning}("learner", learner_)("was_poor", was_poor_);
    }
}

template std::unique_ptr<Method> make_method<LearnedMethod>(const CommonSettings&);

} // namespace ramify::detail
