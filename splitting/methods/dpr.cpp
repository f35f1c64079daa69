// The method `dpr`, direct probability redistribution: a factor for each subset of the states, so that all are visited
// about equally often.

#include "splitting/methods/level_method.hpp"
#include "splitting/methods/make_method.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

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
Candidate with_fair_share(Pilot& pilot, PathPlan plan, double work) {
    for (;;) {
        const Round round = pilot.run_round(plan, pilot.can_afford(work) ? work : first_round_work);
        const double top = plan.levels().greatest_factor();
        const double excess = std::min(excess_work(round, top), top);
        if (excess < 1.5) {
            return rate(plan, round);
        }
        plan.levels() = lowered(plan.levels(), excess);
    }
}

} // namespace

class DprMethod final : public LevelMethod {
public:
    using LevelMethod::LevelMethod;

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<DprMethod>(*this); }

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        read_thresholds(from);
        read_hysteresis(from);
        if (const auto factors = from.optional<Numbers>("factors", {.min = 1, .max = largest_factor})) {
            if (!has_thresholds_) {
                from.reject("factors", "needs the thresholds at which the subsets begin");
            }
            require_length(from, "factors", factors->size(), given_.thresholds.size() + 1,
                           "one more than the thresholds");
            give_factors(*factors);
        }
    }

    // Only the main paths sample what the importance function cannot see, and lower factors give them most of the
    // work. That costs precision, so it is tried once, and only if the run is near the precision that was asked for.
    [[nodiscard]] bool should_revise(const Pilot& pilot, const Summary& run) const override {
        const double work = run.cost.work();
        return !is_given() && findings_.set_aside == 0 && pilot.can_afford(work) && work > 10 * typical_pilot_work &&
               pilot.work_to_finish(work * run.scores.relative_variance()) < std::min(4 * work, pilot.budget().work);
    }

private:
    Candidate choose(Pilot& pilot, const WarmStart& warm_start) override {
        if (is_given()) {
            return with_given_rule(pilot, paths());
        }
        const Exploration exploration =
            explore_to_target(pilot, pilot_plan(), Exploration::Factors::by_subset, warm_start, findings_);
        if (!has_thresholds_) {
            return rated_as(exploration, exploration.levels());
        }
        Levels levels = exploration.profile().by_subset(given_.thresholds);
        levels.hysteresis = given_.hysteresis;
        return with_fair_share(pilot, plan_with(levels), exploration.round_work());
    }

    Candidate choose_again(Pilot& /*pilot*/, const Summary& run) override {
        Candidate lower = chosen_;
        const Levels levels = lowered(paths().levels(), new_rest_factor(run.usage));
        lower.plan.levels() = has_thresholds_ ? levels : pruned(levels);
        lower.amplification = 1 + lowered_share;
        lower.work_variance /= lowered_share;
        return lower;
    }

    void write_settings(Value& method) const override {
        LevelMethod::write_settings(method);
        method["factors"] = paths().levels().factors;
    }
};

template std::unique_ptr<Method> make_method<DprMethod>(const CommonSettings&);

} // namespace ramify::detail
