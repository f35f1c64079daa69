// The method `auto`: it tries plain paths, the declared importance function and a learned factor, and hands the run
// to the method that did best.

#include "splitting/methods/learned.hpp"
#include "splitting/methods/list.hpp"
#include "splitting/methods/make_method.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// Leaves each level only where the factor is more than `slack` times lower. The factors must rise.
void add_slack(Levels& levels, double slack) {
    std::size_t exit = 0;
    for (std::size_t level = 0; level < levels.thresholds.size(); ++level) {
        while (levels.factors[exit + 1] * slack < levels.factors[level + 1]) {
            ++exit;
        }
        levels.hysteresis.push_back(levels.thresholds[exit]);
    }
    if (levels.hysteresis == levels.thresholds) {
        levels.hysteresis.clear();
    }
}

} // namespace

class AutoMethod final : public LearnedMethod {
public:
    using LearnedMethod::LearnedMethod;

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<AutoMethod>(*this); }

    void read_settings(ParameterNode& /*node*/) override {}

    /// Without an importance function, it takes what else the model offers.
    [[nodiscard]] std::unique_ptr<Method> replacement(const Problem& problem, const Catalog& catalog) const override {
        if (!problem.importance.empty()) {
            return nullptr;
        }
        if (!catalog.biases.empty()) {
            return new_method("importance-sampling", settings_);
        }
        return catalog.regeneration && catalog.observables.empty() ? new_method("mc", settings_) : nullptr;
    }

    /// Any problem will do, since it can fall back on plain Monte Carlo.
    void check(const Problem& /*problem*/, const Catalog& /*catalog*/) const override {}

    [[nodiscard]] std::unique_ptr<const Method> plan() const override {
        return paths().has_levels() ? plan_of("dpr") : LearnedMethod::plan();
    }

private:
    Candidate choose(Pilot& pilot, const WarmStart& warm_start) override {
        Round plain = pilot.run_round(pilot_plan(), first_round_work);
        Candidate measured_plain = rate(pilot_plan(), plain);
        const bool plain_hits = plain.scores.nonzero() >= enough_hits;
        const bool hits_always = plain.scores.nonzero() > plain.scores.count() * 9 / 10;
        if (plain_hits && (hits_always || pilot.work_to_finish(measured_plain.work_variance) < typical_pilot_work)) {
            findings_.choice = "the event is not rare";
            return measured_plain;
        }
        if (!pilot.pool().first_worker().probe().has_importance()) {
            if (!ensure_importance(pilot)) {
                findings_.choice = "the model has no importance function and no observables";
                return measured_plain;
            }
            plain = pilot.run_round(pilot_plan(), first_round_work);
        }
        Candidate best = learned_or_declared(pilot, warm_start, plain);
        if ((plain_hits ? measured_plain.work_variance : best.plain_work_variance) < best.work_variance &&
            best.work_variance != HUGE_VAL) {
            findings_.choice = "splitting gained nothing in the pilot";
            return measured_plain;
        }
        return best;
    }

    Candidate learned_or_declared(Pilot& pilot, const WarmStart& warm_start, const Round& plain) {
        Levels levels;
        Candidate learned = learn(pilot, warm_start, plain, levels);
        // A poor function hides its variance in scores that a pilot does not meet, so it must win by a wide margin. A
        // good one leaves learning little to gain and is cheaper to read, so it need only come close.
        Candidate declared = learning().start();
        if (!inherited_ && findings_.side_routes.empty() &&
            declared.work_variance <= learned.work_variance * (started_nearly_right() ? 2 : 1.0 / 3) &&
            declared.work_variance != HUGE_VAL && declared.estimate > learned.estimate / 2) {
            // The lag of a learned factor fades with time. Hysteresis stays, so the levels get a smaller slack.
            add_slack(levels, std::max(1.0, 0.75 * learned.plan.learned().slack));
            declared.plan.rule = ByLevels{levels};
            findings_.choice = "learning did not improve the importance function";
            return declared;
        }
        findings_.choice = "learning improved the importance function";
        return learned;
    }

    Candidate choose_again(Pilot& pilot, const Summary& run) override {
        findings_.choice = "the first choice failed the checks, so the pilot learned on";
        return LearnedMethod::choose_again(pilot, run);
    }
};

template std::unique_ptr<Method> make_method<AutoMethod>(const CommonSettings&);

} // namespace ramify::detail
