// The methods whose replications are populations of paths. `fixed-effort` starts the same number at each threshold.
// `ams`, adaptive multilevel splitting, replaces those that got least far by copies of the others, and needs none.

#include "kernel/values/text.hpp"
#include "splitting/methods/lists_of_numbers.hpp"
#include "splitting/methods/make_method.hpp"
#include "splitting/methods/placement.hpp"
#include "splitting/plans/populations.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// Large enough that one replication's estimate is roughly normal. It is no larger, because the checks need many
/// replications.
void choose_particles(Pilot& pilot, Plan& plan) {
    pilot.begin_phase("particles");
    constexpr std::uint64_t runs = 24;
    constexpr double wanted_variance = 0.25; // of the logarithm of one run's estimate; it falls as 1 / particles
    const Problem& problem = pilot.pool().problem();
    const std::size_t bytes = pilot.pool().first_worker().engine().state().size();
    // Fixed effort holds two generations, and states grow as they near the event.
    const double room =
        std::clamp(static_cast<double>(problem.snapshot_bytes) / static_cast<double>(8 * bytes), 2.0, 1e6);
    plan.particles = static_cast<std::size_t>(std::min(100.0, room));
    for (;;) {
        Cost cost;
        double hits = 0;
        double sum = 0;
        double squares = 0;
        const auto run = [&](Worker& worker, std::uint64_t seed) {
            const std::unique_ptr<Population> population = population_of(plan, worker);
            const double score = population->run(seed, static_cast<std::uint64_t>(pilot.budget().work / 100)).score;
            return std::pair{score, population->cost()};
        };
        pilot.run_jobs(runs, plan.paths, Value::list({plan.method, plan.particles}), run,
                       [&](const std::pair<double, Cost>& outcome) {
                           cost += outcome.second;
                           if (outcome.first > 0) {
                               ++hits;
                               sum += std::log(outcome.first);
                               squares += std::pow(std::log(outcome.first), 2);
                           }
                           return true;
                       });
        pilot.charge(cost, static_cast<std::uint64_t>(hits));
        const bool measured = 2 * hits > runs;
        const double needed = measured ? (squares - sum * sum / hits) / (hits - 1) / wanted_variance : 4;
        const double affordable = pilot.budget().work / 400 / (cost.work() / runs + 1);
        const double growth = std::max(1.0, std::min({needed, affordable, room / static_cast<double>(plan.particles)}));
        plan.particles = static_cast<std::size_t>(static_cast<double>(plan.particles) * growth);
        pilot.decide("take " + std::to_string(plan.particles) + " particles");
        if (measured || growth < needed || !pilot.can_afford(growth * cost.work())) {
            return;
        }
    }
}

} // namespace

class PopulationMethod : public Method {
public:
    using Method::Method;

    void read_settings(ParameterNode& node) override {
        given_.particles =
            static_cast<std::size_t>(Parameters{node}.optional<int>("particles", {.min = 2, .max = 1e6}).value_or(0));
    }

    void write_settings(const Plan& plan, Value& method) const override { method["particles"] = plan.particles; }

    void check(const Problem& problem, const Catalog& catalog) const override {
        if (!problem.hit) {
            std::vector<std::string_view> hits;
            for (const MeasureEntry& measure : catalog.measures) {
                if (measure.kind == MeasureKind::hit) {
                    hits.emplace_back(measure.name);
                }
            }
            throw InputError{
                "method: " + settings_.name + " estimates only hit probabilities, and " +
                in_quotes(catalog.measures[problem.measure].name) +
                " is a long-run measure. The methods that can estimate it are auto, mc, restart, multilevel, "
                "dpr and learned. This model's hit probabilities: " +
                (hits.empty() ? "none" : joined(hits)) + "."};
        }
        require_importance(problem, catalog);
    }

    void choose(Calibrator& calibrator) const override {
        if (calibrator.plan.particles == 0) {
            choose_particles(calibrator.pilot, calibrator.plan);
        }
    }
};

class AmsMethod final : public PopulationMethod {
public:
    using PopulationMethod::PopulationMethod;
};

class FixedEffortMethod final : public PopulationMethod {
public:
    explicit FixedEffortMethod(const CommonSettings& settings) : PopulationMethod(settings) { given_.stages.emplace(); }

    void read_settings(ParameterNode& node) override {
        if (const auto thresholds = given_thresholds(Parameters{node})) {
            given_.stages = Levels{*thresholds, {}};
            has_thresholds_ = true;
        }
        PopulationMethod::read_settings(node);
    }

    void write_settings(const Plan& plan, Value& method) const override {
        method["thresholds"] = plan.stages.value_or(Levels{}).thresholds;
        PopulationMethod::write_settings(plan, method);
    }

    void choose(Calibrator& calibrator) const override {
        if (!has_thresholds_) {
            calibrator.plan.stages =
                in_steps_of(calibrator.explore(Exploration::Factors::by_tail).profile().by_tail(), 4);
        }
        PopulationMethod::choose(calibrator);
    }

private:
    bool has_thresholds_ = false;
};

template std::unique_ptr<Method> make_method<AmsMethod>(const CommonSettings&);
template std::unique_ptr<Method> make_method<FixedEffortMethod>(const CommonSettings&);

} // namespace ramify::detail
