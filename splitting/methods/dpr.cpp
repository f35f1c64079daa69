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

/// Lowers the factors of `paths` until a round of `work` shows little excess.
Rating lower_to_fair_share(Pilot& pilot, PathPlan& paths, double work) {
    for (;;) {
        const Round round = pilot.run_round(paths, pilot.can_afford(work) ? work : first_round_work);
        const double top = paths.levels().greatest_factor();
        const double excess = std::min(excess_work(round, top), top);
        pilot.decide(excess < 1.5 ? "keep the factors" : "lower the factors");
        if (excess < 1.5) {
            return rate(paths, round);
        }
        paths.levels() = lowered(paths.levels(), excess);
    }
}

} // namespace

class DprMethod final : public LevelMethod {
public:
    using LevelMethod::LevelMethod;

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        read_thresholds(from);
        read_hysteresis(from);
        if (const auto factors = from.optional<Numbers>("factors", {.min = 1, .max = largest_factor})) {
            if (!has_thresholds_) {
                from.reject("factors", "needs the thresholds at which the subsets begin");
            }
            require_length(from, "factors", factors->size(), levels_.thresholds.size() + 1,
                           "one more than the thresholds");
            give_factors(*factors);
        }
    }

    void write_settings(const Plan& plan, Value& method) const override {
        LevelMethod::write_settings(plan, method);
        method["factors"] = plan.paths.levels().factors;
    }

    void choose(Calibrator& calibrator) const override {
        if (is_given()) {
            return calibrator.take_given_rule(given_.paths);
        }
        const Exploration exploration = calibrator.explore(Exploration::Factors::by_subset);
        PathPlan& paths = calibrator.plan.paths = calibrator.pilot_paths();
        paths.rule = ByLevels{exploration.chart().levels};
        if (has_thresholds_) {
            paths.levels() = exploration.profile().by_subset(levels_.thresholds);
            paths.levels().hysteresis = levels_.hysteresis;
            calibrator.findings.rating = lower_to_fair_share(calibrator.pilot, paths, exploration.chart().round_work);
        }
    }

    // Only the main paths sample what the importance function cannot see, and lower factors give them most of the
    // work. That costs precision, so it is tried once, and only if the run is near the precision that was asked for.
    [[nodiscard]] bool should_revise(const Calibrator& calibrator, const Summary& run) const override {
        const Pilot& pilot = calibrator.pilot;
        const double work = run.cost.work();
        return !is_given() && calibrator.findings.set_aside == 0 && pilot.can_afford(work) && work > least_patience &&
               pilot.work_to_finish(work * run.scores.relative_variance()) < std::min(4 * work, pilot.budget().work);
    }

    void revise(Calibrator& calibrator, const Summary& run) const override {
        Levels& levels = calibrator.plan.paths.levels();
        levels = lowered(levels, new_rest_factor(run.usage));
        levels = has_thresholds_ ? levels : pruned(levels);
        calibrator.findings.rating.amplification = 1 + lowered_share;
        calibrator.findings.rating.work_variance /= lowered_share;
    }
};

template std::unique_ptr<Method> make_method<DprMethod>(const CommonSettings&);

} // namespace ramify::detail
