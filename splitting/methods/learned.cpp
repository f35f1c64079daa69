#include "splitting/methods/learned.hpp"

#include "splitting/methods/fields.hpp"
#include "splitting/methods/list.hpp"
#include "splitting/methods/lists_of_numbers.hpp"
#include "splitting/methods/make_method.hpp"
#include "splitting/methods/placement.hpp"
#include "splitting/methods/saved_format.hpp"
#include "splitting/pilot/proposal.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr double least_learning_work = 3e5;
constexpr double nearly_right_correction = 0.5;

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
    rule.factor.ceiling = from.optional<double>("ceiling", {.min = 1, .max = largest_factor}).value_or(largest_factor);
    given_slack_ = from.optional<double>("slack", {.min = 1, .max = 1e6});
    rule.slack = given_slack_.value_or(1);
    rule.half_life = from.optional<double>("half_life", {.min = 2}).value_or(HUGE_VAL);
}

void LearnedMethod::write_settings(Value& method) const {
    const ByLearnedFactor& rule = paths().learned();
    method["ceiling"] = rule.factor.ceiling;
    method["slack"] = rule.slack;
    if (rule.half_life != HUGE_VAL) {
        method["half_life"] = rule.half_life;
    }
    for (const LogLinearBranch& branch : rule.factor.branches) {
        method["routes"].push_back(branch_value(branch));
    }
}

void LearnedMethod::check(const Problem& problem, const Catalog& catalog) const {
    // Otherwise the pilot proposes a function.
    if (is_given() || catalog.observables.empty()) {
        require_importance(problem, catalog);
    }
}

Candidate LearnedMethod::choose(Pilot& pilot, const WarmStart& warm_start) {
    if (is_given()) {
        return with_given_rule(pilot, paths());
    }
    if (!ensure_importance(pilot)) {
        return {};
    }
    Levels declared;
    return learn(pilot, warm_start, pilot.run_round(pilot_plan(), first_round_work), declared);
}

bool LearnedMethod::ensure_importance(Pilot& pilot) const {
    const ModelProbe& probe = pilot.pool().first_worker().probe();
    if (probe.has_importance()) {
        return true;
    }
    const Round plain = pilot.run_round(pilot_plan(), least_learning_work, true);
    const std::string proposal = propose_importance(plain, probe, unusable_observables(pilot, findings_.warm_up));
    if (!proposal.empty()) {
        pilot.pool().set_importance(proposal);
    }
    return !proposal.empty();
}

Candidate LearnedMethod::learn(Pilot& pilot, const WarmStart& warm_start, const Round& plain, Levels& declared) {
    PathPlan plan = pilot_plan();
    Exploration exploration{pilot, plan, Exploration::Factors::lowered_by_tail, plain};
    // A function that needs ever larger rounds is poor, and learning on the way gets further.
    const double most_round_work = 8 * exploration.round_work();
    exploration.start_from(warm_start.chart);
    exploration.explore(most_round_work);
    findings_.chart = exploration.chart();
    declared = exploration.levels();

    // A path that hovers at a threshold is split again and again. With slack there are fewer copies, which live longer.
    const double copy_work = exploration.work_per_copy();
    plan.rule =
        ByLearnedFactor{.factor = {},
                        .slack = given_slack_.value_or(std::round(std::clamp(0.6 * copy_work, 1.0, 8.0))),
                        .half_life = std::min(paths().learned().half_life, std::round(std::max(2.0, 1.5 * copy_work)))};

    pilot.pool().supervisor().begin_phase("learning");
    const std::vector<bool> unusable = unusable_observables(pilot, findings_.warm_up);
    Learner learner{pilot.pool().first_worker().probe(), unusable};
    learner.add_branch({}, declared);
    const bool covered = exploration.profile().covers_target();
    findings_.side_routes = scout(pilot, plan.window, exploration.profile(), unusable);
    for (const SideRoute& side : findings_.side_routes) {
        learner.add_branch(side.indicator, side.levels);
    }
    const double round_work = std::max(least_learning_work, exploration.round_work());
    if (warm_start.learner && warm_start.learner->is_like(learner) && pilot.can_afford(round_work)) {
        if (const auto learned =
                learning_.emplace(pilot, *warm_start.learner, plan, never).learn_on_trial(round_work)) {
            inherited_ = true;
            return *learned;
        }
    }
    learning_.emplace(pilot, std::move(learner), plan,
                      covered || !findings_.side_routes.empty() ? never : exploration.profile().frontier());
    Candidate learned = learning_->learn(round_work);
    findings_.fell_short = !learning_->reached_target();
    return learned;
}

Learning& LearnedMethod::learning() {
    return learning_.value(); // NOLINT(bugprone-unchecked-optional-access): learn() made it
}

bool LearnedMethod::started_nearly_right() const {
    return learning_ && learning_->first_correction() < nearly_right_correction;
}

bool LearnedMethod::should_revise(const Pilot& pilot, const Summary& run) const {
    const double patience = std::max({10 * typical_pilot_work, 2 * pilot.spent().work(), 4 * findings_.set_aside});
    return learning_ && run.cost.work() > patience && pilot.can_afford(3 * run.cost.work());
}

Candidate LearnedMethod::choose_again(Pilot& pilot, const Summary& run) {
    pilot.pool().supervisor().begin_phase("learning more");
    Candidate learned = learning().learn(run.cost.work() / 4);
    findings_.fell_short = !learning().reached_target();
    return learned;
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
    if (learning_ && !findings_.fell_short && (inherited_ || !started_nearly_right())) {
        return {.learner = learning_->learner()};
    }
    return Method::warm_start();
}

std::string LearnedMethod::advice(const Problem& problem, const Scores& /*scores*/, bool fell_short) const {
    if (problem.importance.empty()) {
        return "Give the model a public member `double importance() const` that grows toward the rare event, such as "
               "the length of the queue that overflows.";
    }
    return "Try " + better_importance(fell_short) + ", more observables, or a larger budget.";
}

Value LearnedMethod::saved_state() const {
    Value state = Method::saved_state();
    if (learning_) {
        Value rounds = saved(*learning_);
        for (Value* const keys : {&rounds["plan"], &rounds["start"]["plan"]}) {
            *keys = plan_record("learned", *keys);
        }
        state["learns"] = true;
        state["learning"] = std::move(rounds);
    }
    return state;
}

void LearnedMethod::restore_state(Pilot& pilot, const Value& record) {
    Method::restore_state(pilot, record);
    if (const Value* const rounds = record.find("learning")) {
        restore(learning_.emplace(pilot), *rounds);
    }
}

template std::unique_ptr<Method> make_method<LearnedMethod>(const CommonSettings&);

} // namespace ramify::detail
