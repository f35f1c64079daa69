#include "splitting/methods/population_method.hpp"

#include "kernel/values/text.hpp"
#include "splitting/batches/replicate.hpp"
#include "splitting/saving/fields.hpp"

#include <algorithm>

namespace ramify::detail {

void PopulationMethod::read_settings(ParameterNode& node) {
    size_ = static_cast<std::size_t>(Parameters{node}.optional<int>("particles", {.min = 2, .max = 1e6}).value_or(0));
}

void PopulationMethod::check(const Problem& problem, const Catalog& catalog) const {
    if (!problem.hit) {
        std::vector<std::string_view> hits;
        for (const MeasureEntry& measure : catalog.measures) {
            if (measure.kind == MeasureKind::hit) {
                hits.emplace_back(measure.name);
            }
        }
        throw InputError{"method: " + settings_.name + " estimates only hit probabilities, and " +
                         in_quotes(catalog.measures[problem.measure].name) +
                         " is a long-run measure. The methods that can estimate it are auto, mc, restart, multilevel, "
                         "dpr and learned. This model's hit probabilities: " +
                         (hits.empty() ? "none" : joined(hits)) + "."};
    }
    require_importance(problem, catalog);
}

void PopulationMethod::choose_size(Pilot& pilot) {
    if (size_ != 0) {
        return;
    }
    constexpr std::uint64_t runs = 24;
    constexpr double wanted_variance = 0.25; // of the logarithm of one run's estimate; it falls as 1 / particles
    const Problem& problem = pilot.pool().problem();
    const std::size_t bytes = pilot.pool().first_worker().engine().state().size();
    // Fixed effort holds two generations, and states grow as they near the event.
    const double room =
        std::clamp(static_cast<double>(problem.snapshot_bytes) / static_cast<double>(8 * bytes), 2.0, 1e6);
    size_ = static_cast<std::size_t>(std::min(100.0, room));
    for (;;) {
        Cost cost;
        double hits = 0;
        double sum = 0;
        double squares = 0;
        const auto run = [&](Worker& worker, std::uint64_t seed) {
            const std::unique_ptr<Population> population = new_population(worker, size_);
            const double score = population->run(seed, static_cast<std::uint64_t>(pilot.budget().work / 100)).score;
            return std::pair{score, population->cost()};
        };
        pilot.run_jobs(runs, paths(), Value::list({settings_.name, size_}), run,
                       [&](const std::pair<double, Cost>& outcome) {
                           cost += outcome.second;
                           if (outcome.first > 0) {
                               ++hits;
                               sum += std::log(outcome.first);
                               squares += std::pow(std::log(outcome.first), 2);
                           }
                           return true;
                       });
        pilot.charge(cost);
        const bool measured = 2 * hits > runs;
        const double needed = measured ? (squares - sum * sum / hits) / (hits - 1) / wanted_variance : 4;
        const double affordable = pilot.budget().work / 400 / (cost.work() / runs + 1);
        const double growth = std::max(1.0, std::min({needed, affordable, room / static_cast<double>(size_)}));
        size_ = static_cast<std::size_t>(static_cast<double>(size_) * growth);
        if (measured || growth < needed || !pilot.can_afford(growth * cost.work())) {
            return;
        }
    }
}

Summary PopulationMethod::run_replications(Worker& worker, const Batch& batch) const {
    return replicate(worker, *new_population(worker, size_), batch, [](const Replication&, Summary&) {});
}

Value PopulationMethod::saved_plan() const {
    return FieldSaver{Method::saved_plan()}("particles", size_).object;
}

void PopulationMethod::restore_plan(const Value& record) {
    Method::restore_plan(record);
    FieldRestorer{&record}("particles", size_);
}

} // namespace ramify::detail
