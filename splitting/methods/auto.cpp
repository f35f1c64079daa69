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
        if (!problem.importance.empty() || problem.mean_time) {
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
            const ForcingFit search = search_ways(pilot, pilot_plan(), findings_.warm_up.slow_from, HUGE_VAL);
            if (!search.is_needed(measured_plain.work_variance)) {
                findings_.choice = "the event is not rare";
                findings_.ways = search.ways(ForcingFit::Sampled::by_rule);
                note_sites(search);
                return measured_plain;
            }
        }
        const ModelProbe* probe = &pilot.pool().first_worker().probe();
        if (!probe->has_importance()) {
            ensure_importance(pilot);
            probe = &pilot.pool().first_worker().probe();
            plain = pilot.run_round(pilot_plan(), first_round_work);
        }
        const Adaptation adaptation = adapt(pilot, adaptation_options(pilot, warm_start), plain);
        Candidate best = learned_or_declared(pilot, adaptation);
        const auto go_plain = [&] {
            findings_.ways = adaptation.forcing().ways(ForcingFit::Sampled::otherwise);
            return measured_plain;
        };
        if (!probe->has_importance()) {
            findings_.choice = "the model has no importance function and no observables";
            const bool forcing_helps = best.plan.forcing && adaptation.reached_target();
            return forcing_helps ? best : go_plain();
        }
        if (!best.plan.forcing && best.is_rated() &&
            (plain_hits ? measured_plain.work_variance : best.plain_work_variance) < best.work_variance) {
            findings_.choice = "splitting gained nothing in the pilot";
            return go_plain();
        }
        return best;
    }

    Candidate learned_or_declared(const Pilot& pilot, const Adaptation& adaptation) {
        // A poor function hides its variance in scores that a pilot does not meet, so it must win by a wide margin. A
        // good one leaves learning little to gain and is cheaper to read, so it need only come close.
        Candidate declared = adaptation.declared();
        Candidate learned = learned_by(adaptation);
        // Forcing copies the rare steps under either, so there the two are compared as they are.
        const double margin_by_gain = adaptation.gain() < negligible_gain ? 2 : 1.0 / 3;
        const double margin = declared.plan.forcing ? 1 : margin_by_gain;
        const RunLength short_run{.events = pilot.work_to_finish(learned.work_variance) / least_samples};
        const bool may_miss_a_way = !declared.plan.forcing && !adaptation.has_searched_last() &&
                                    undersampled(findings_.ways, short_run).estimate >
                                        notable_share * std::max(declared.estimate, learned.estimate);
        const bool needs_levels = may_miss_a_way && adaptation.began_with_declared();
        if (may_miss_a_way && !needs_levels) { // the search vouches for no rule that is left, but for its own forcing
            learned.plan.forcing = adaptation.forcing().plan();
            findings_.ways = adaptation.forcing().ways(ForcingFit::Sampled::by_forcing);
        }
        if (!needs_levels && (!declared.is_rated() || declared.work_variance > margin * learned.work_variance ||
                              declared.estimate <= learned.estimate / 2)) {
            const bool has_improved = adaptation.learned().is_rated() &&
                                      learned.work_variance < declared.work_variance &&
                                      adaptation.began_with_declared();
            findings_.choice =
                has_improved ? "learning improved the importance function"
                             : "the pilot could not show the importance function to be as good as the learned factor";
            return learned;
        }
        findings_.choice = needs_levels ? "only the importance function is known to reach every way"
                                        : "learning did not improve the importance function";
        if (!declared.plan.forcing) {
            if (!adaptation.has_searched_last()) {
                findings_.ways.clear(); // the search has found that the levels sample them
            }
            // The lag of a learned factor fades with time. Hysteresis stays, so the levels get a smaller slack.
            Levels levels = adaptation.exploration().levels();
            add_slack(levels, std::max(1.0, 0.75 * learned.plan.learned().slack));
            declared.plan.rule = ByLevels{levels};
        }
        return declared;
    }

    Candidate choose_again(Pilot& pilot, const Summary& run) override {
        findings_.choice = "the first choice failed the checks, so the pilot learned on";
        return LearnedMethod::choose_again(pilot, run);
    }
};

template std::unique_ptr<Method> make_method<AutoMethod>(const CommonSettings&);

} // namespace ramify::detail
