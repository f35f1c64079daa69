#include "runner/run/fingerprint.hpp"

#include "runner/run/arithmetic.hpp"
#include "splitting/methods/saved_format.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

class WithoutBudget final : public Supervisor {
public:
    explicit WithoutBudget(Supervisor& supervisor) : supervisor_(supervisor) {}

    void begin_phase(std::string_view /*name*/) override {}
    void tick() override {}
    [[nodiscard]] double time_spent() const override { return 0; }
    [[noreturn]] void abort_stuck(const std::string& message) override {
        supervisor_.abort_stuck(message);
        std::terminate(); // GCC does not rely on a virtual function not to return
    }

private:
    Supervisor& supervisor_;
};

} // namespace

double first_batch_work(const StopRule& stop) {
    // Large enough that handing a batch over costs nothing, and small enough that a run stops soon after it could.
    constexpr double usual = 1e5;
    return std::min(usual, static_cast<double>(stop.events.value_or(UINT64_MAX)) / 50 + 1);
}

Summary short_run(WorkerPool& pool, const Plan& plan, const StopRule& stop) {
    const double work = first_batch_work(stop);
    const auto run = [&](Worker& worker, std::uint64_t /*index*/) {
        Summary sum;
        const std::uint64_t seed = seed_for(worker.problem(), Draws::cost);
        for (std::uint64_t count = 1; sum.cost.work() < work / 4 && !worker.cancelled(); count *= 2) {
            sum += run_batch(plan, worker, {seed, count, count, static_cast<std::uint64_t>(work)});
        }
        return sum;
    };
    Summary summary;
    pool.run(1, 1, run, [&](Summary sum) { return summary = std::move(sum), false; });
    return summary;
}

double replication_work(const Summary& short_run, const StopRule& stop) {
    const Cost& cost = short_run.cost;
    return cost.replications == 0 ? first_batch_work(stop)
                                  : std::max(1.0, cost.work() / static_cast<double>(cost.replications));
}

Fingerprint Fingerprint::of(const Summary& short_run, const StopRule& stop) {
    // By their logarithms, so that a rare measure counts beside a large one.
    const auto size_of = [](const Scores& scores) { return scores.sum() != 0 ? std::log(std::abs(scores.sum())) : 0; };
    double scores = size_of(short_run.scores) + std::log1p(static_cast<double>(short_run.cost.events)) +
                    std::log1p(short_run.cost.time);
    for (const MeasureSums& measure : short_run.measures) {
        scores += size_of(measure.scores);
    }
    return {.work = replication_work(short_run, stop),
            .scores = std::isfinite(scores) ? scores : 0,
            .arithmetic = arithmetic_digest()};
}

Fingerprint Fingerprint::of(const Scenario& scenario, const Estimation& run, Supervisor& supervisor) {
    const Scenario last_stage = refined(scenario, run.refinement);
    const std::optional<Plan> plan = restored_plan(*last_stage.method, run.plan);
    if (!plan) {
        return {};
    }
    WithoutBudget without_budget{supervisor};
    WorkerPool pool{calibrated_problem(last_stage, run), 1, without_budget};
    return of(short_run(pool, *plan, scenario.stop), scenario.stop);
}

} // namespace ramify::detail
