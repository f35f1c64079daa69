// The method `learned`: a factor that is given, or that the pilot fits to the importance and the observables.

#include "splitting/methods/adaptive_method.hpp"
#include "splitting/methods/lists_of_numbers.hpp"
#include "splitting/methods/make_method.hpp"
#include "splitting/pilot/audit.hpp"

#include <cmath>

namespace ramify::detail {
namespace {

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

class LearnedMethod final : public AdaptiveMethod {
public:
    explicit LearnedMethod(const CommonSettings& settings) : AdaptiveMethod(settings) {
        given_.paths.rule = ByLearnedFactor{};
        options_.must_learn = true;
    }

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        ByLearnedFactor& rule = given_.paths.learned();
        for (const Parameters& branch : from.groups("routes")) {
            rule.factor.branches.push_back(read_branch(branch));
        }
        options_.ceiling = from.optional<double>("ceiling", {.min = 1, .max = largest_factor});
        rule.factor.ceiling = options_.ceiling.value_or(largest_factor);
        options_.slack = from.optional<double>("slack", {.min = 1, .max = 1e6});
        rule.slack = options_.slack.value_or(1);
        options_.half_life = from.optional<double>("half_life", {.min = 2});
        rule.half_life = options_.half_life.value_or(HUGE_VAL);
        options_.forces = from.optional<bool>("forcing");
        traits_ = {.is_tied_to_importance = is_given(), .may_force = options_.forces.value_or(!is_given())};
    }

    void write_settings(const Plan& plan, Value& method) const override {
        const ByLearnedFactor& rule = plan.paths.learned();
        method["ceiling"] = rule.factor.ceiling;
        method["slack"] = rule.slack;
        if (rule.half_life != HUGE_VAL) {
            method["half_life"] = rule.half_life;
        }
        if (plan.paths.forcing) {
            method["forcing"] = true;
        }
        for (const LogLinearBranch& branch : rule.factor.branches) {
            method["routes"].push_back(branch_value(branch));
        }
    }

    void check(const Problem& problem, const Catalog& catalog) const override {
        // Otherwise the pilot proposes a function, or forcing does without one.
        if ((is_given() || catalog.observables.empty()) && options_.forces != true) {
            require_importance(problem, catalog);
        }
    }

    void choose(Calibrator& calibrator) const override {
        if (!is_given()) {
            return AdaptiveMethod::choose(calibrator);
        }
        PathPlan paths = given_.paths;
        if (traits_.may_force) {
            Findings& findings = calibrator.findings;
            paths.window = calibrator.pilot_paths().window;
            paths.rest_factor = findings.warm_up.rest_factor;
            Audit audit = audit_under(calibrator.pilot, paths, findings.warm_up.slow_from);
            audit.prepare_run();
            paths.forcing = audit.plan();
            static_cast<WayFindings&>(findings) = audit.findings(Sampled::by_forcing);
        }
        calibrator.take_given_rule(paths);
    }

private:
    [[nodiscard]] bool is_given() const { return !given_.paths.learned().factor.branches.empty(); }
};

template std::unique_ptr<Method> make_method<LearnedMethod>(const CommonSettings&);

} // namespace ramify::detail
