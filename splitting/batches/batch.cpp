#include "splitting/batches/batch.hpp"

#include "splitting/batches/replicate.hpp"

namespace ramify::detail {

void record_measures(Engine& engine, Summary& summary) {
    const double* const sums = engine.core().sums;
    summary.measures.resize(engine.catalog().measures.size());
    auto next = summary.measures.begin();
    for (const MeasureEntry& measure : engine.catalog().measures) {
        MeasureSums& target = *next++;
        target.scores.add(sums[measure.numerator], sums[measure.denominator]);
        if (measure.quantity) {
            target.tail.add(measure.quantity->histogram, sums[measure.denominator]);
        }
    }
}

void record_logs(Engine& engine, std::uint64_t replication, Summary& summary) {
    summary.logs.resize(engine.catalog().logs.size());
    for (std::size_t index = 0; index < summary.logs.size(); ++index) {
        summary.logs[index].add(engine.catalog().logs[index], replication);
    }
    engine.clear_logs();
}

Summary run_paths(Worker& worker, const PathPlan& plan, const Batch& batch) {
    // A local type makes the controller's functions local too, and the compiler then inlines more of them.
    struct Observer : DriftObserver {
        using DriftObserver::DriftObserver;
    } observer{worker};
    return run_controller(worker, plan, batch, observer);
}

Cost replay_paths(Worker& worker, const PathPlan& plan, std::uint64_t seed, HistoryRecorder& recorder) {
    Controller controller{worker, plan, recorder};
    controller.run(seed, UINT64_MAX);
    return controller.cost();
}

} // namespace ramify::detail
