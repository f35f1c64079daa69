#pragma once

// The loop that runs a batch and sums it up, for any runner of replications.

#include "splitting/batches/batch.hpp"
#include "splitting/paths/controller.hpp"

#include <cmath>

namespace ramify::detail {

/// Reads the model at both ends of the window.
class DriftObserver : public NullObserver {
public:
    static constexpr bool follows_instants = false;

    explicit DriftObserver(Worker& worker) : probe_(worker.probe()), steady_(worker.problem().steady()) {}

    void begin_window() { read(start_); }
    void end_window() { read(end_); }

    void record(const Replication& replication, Summary& summary) const {
        if (steady_ && !replication.has_ended) {
            summary.drifts.resize(1 + start_.size());
            summary.drifts[0].add(replication.score - 2 * replication.early_score);
            for (std::size_t signal = 0; signal < start_.size(); ++signal) {
                // A difference of two times is rounded otherwise as the clock grows, and that is no drift.
                const double change = end_[signal] - start_[signal];
                summary.drifts[1 + signal].add(std::abs(change) > 1e-6 * std::abs(start_[signal]) ? change : 0);
            }
        }
    }

protected:
    ModelProbe& probe_;

private:
    void read(std::vector<double>& values) const {
        if (steady_) {
            values.assign(1, probe_.importance());
            for (const NamedReading& observable : probe_.observables()) {
                values.push_back(observable.read());
            }
        }
    }

    bool steady_;
    std::vector<double> start_, end_;
};

/// These add what the engine holds after a replication.
void record_measures(Engine& engine, Summary& summary);
void record_logs(Engine& engine, std::uint64_t replication, Summary& summary);

/// `record(replication, summary)` adds what else is known of each replication of a long-run measure.
template <class Runner, class Record>
Summary replicate(Worker& worker, Runner& runner, const Batch& batch, Record record) {
    Summary summary;
    for (std::uint64_t index = batch.first; index < batch.first + batch.count; ++index) {
        const std::uint64_t events = runner.cost().events;
        const std::uint64_t seed = derive_seed(batch.seed, index);
        const Replication replication = runner.run(seed, batch.most_events - std::min(events, batch.most_events));
        if (replication.completion != Completion::finished) {
            summary.completion = replication.completion;
            summary.dropped_events = runner.cost().events - events;
            break;
        }
        // The mean time from the initial state is that from the window's start plus the lead time, for each start.
        const Time lead_time = worker.problem().mean_time ? replication.lead_time : 0;
        summary.scores.add(replication.score * static_cast<double>(1 + replication.false_starts),
                           replication.exposure + replication.score * lead_time);
        summary.sample.add(seed, replication.score);
        summary.plain_square += replication.plain_square;
        if (worker.engine().keeps_logs) {
            record_logs(worker.engine(), index, summary);
        }
        if (!worker.problem().hit && !worker.problem().mean_time) {
            record_measures(worker.engine(), summary);
        }
        if (!worker.problem().hit) {
            record(replication, summary);
        }
    }
    summary.cost = runner.cost();
    summary.usage = runner.usage();
    return summary;
}

template <class Observer>
Summary run_controller(Worker& worker, const PathPlan& plan, const Batch& batch, Observer& observer) {
    Controller controller{worker, plan, observer};
    return replicate(worker, controller, batch,
                     [&](const Replication& replication, Summary& summary) { observer.record(replication, summary); });
}

} // namespace ramify::detail
