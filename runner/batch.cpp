#include "runner/batch.hpp"

#include "splitting/controller.hpp"
#include "splitting/population.hpp"
#include "splitting/sampler.hpp"

namespace ramify::detail {
namespace {

/// Reads the model at both ends of the window.
class DriftWatcher : public Watcher {
public:
    static constexpr bool follows_instants = false;

    explicit DriftWatcher(Worker& worker) : sensors_(worker.sensors()), steady_(worker.problem().steady()) {}

    void begin_window() { read(start_); }
    void end_window() { read(end_); }

    void record(const Replication& replication, Summary& summary) const {
        if (steady_) {
            summary.drifts.resize(1 + start_.size());
            summary.drifts[0].add(replication.score - 2 * replication.early_score);
            for (std::size_t signal = 0; signal < start_.size(); ++signal) {
                summary.drifts[1 + signal].add(end_[signal] - start_[signal]);
            }
        }
    }

protected:
    Sensors& sensors_;

private:
    void read(std::vector<double>& values) const {
        if (steady_) {
            values.assign(1, sensors_.has_importance() ? sensors_.path().importance() : 0);
            for (const NamedReading& observable : sensors_.observables()) {
                values.push_back(observable.read());
            }
        }
    }

    bool steady_;
    std::vector<double> start_, end_;
};

class RestartWatcher : public DriftWatcher {
public:
    static constexpr bool follows_instants = true;
    static constexpr bool needs_independent_copies = true; // as the analysis assumes

    RestartWatcher(Worker& worker, const Plan& plan)
        : DriftWatcher(worker), kernel_(worker.engine().core()), threshold_(plan.levels.thresholds.front()) {}

    void go_on(double factor, bool /*first_path*/) {
        above_ = factor > 1 && sensors_.path().importance() >= threshold_;
    }
    void end_copy() { recorder_.end_retrial(); }
    void rest() { recorder_.end_entry(); }

    void passed(Time elapsed, double score, double weight) {
        if (weight < 1) {
            recorder_.spend(elapsed, score, above_);
        }
    }

    void record(const Replication& replication, Summary& summary) {
        DriftWatcher::record(replication, summary);
        recorder_.end_replication(kernel_.sums[time_slot]);
        summary.restart += std::exchange(sums_, {});
    }

private:
    Core& kernel_;
    double threshold_;
    bool above_ = false;
    RestartSums sums_;
    RestartRecorder recorder_{sums_};
};

void record_measures(Engine& engine, Summary& summary) {
    const double* const sums = engine.core().sums;
    summary.measures.resize(engine.catalog().measures.size());
    auto next = summary.measures.begin();
    for (const MeasureEntry& measure : engine.catalog().measures) {
        MeasureSums& target = *next++;
        target.top.add(sums[measure.numerator], sums[measure.denominator]);
        target.bottom.add(sums[measure.denominator]);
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

template <class Runner, class Record>
Summary replicate(Worker& worker, Runner& runner, const Batch& batch, Record record) {
    Summary summary;
    for (std::uint64_t index = batch.first; index < batch.first + batch.count; ++index) {
        const std::uint64_t events = runner.cost().events;
        const Replication replication =
            runner.run(derive_seed(batch.seed, index), batch.most_events - std::min(events, batch.most_events));
        if (replication.fate != Fate::finished) {
            summary.fate = replication.fate;
            summary.dropped_events = runner.cost().events - events;
            break;
        }
        summary.scores.add(replication.score, replication.exposure);
        summary.plain_square += replication.plain_square;
        if (worker.engine().keeps_logs) {
            record_logs(worker.engine(), index, summary);
        }
        if (!worker.problem().hit) {
            record_measures(worker.engine(), summary);
            record(replication, summary);
        }
    }
    summary.cost = runner.cost();
    summary.usage = runner.usage();
    return summary;
}

template <class Onlooker>
Summary run_controller(Worker& worker, const Plan& plan, const Batch& batch, Onlooker& watcher) {
    Controller controller{worker, plan, watcher};
    Summary sums = replicate(worker, controller, batch, [&](const Replication& replication, Summary& summary) {
        watcher.record(replication, summary);
    });
    sums.scores.add(controller.leaps());
    return sums;
}

} // namespace

Summary run_batch(Worker& worker, const Plan& plan, const Batch& batch) {
    worker.engine().keeps_logs = plan.method == Method::mc;
    worker.engine().clear_logs();
    if (plan.keeps_population()) {
        Population population{worker, plan};
        return replicate(worker, population, batch, [](const Replication&, Summary&) {});
    }
    if (plan.uses_cycles()) {
        DriftWatcher watcher{worker};
        Sampler sampler{worker, plan};
        sampler.at_window_start = [&] { watcher.begin_window(); };
        sampler.at_window_end = [&] { watcher.end_window(); };
        return replicate(worker, sampler, batch, [&](const Replication& replication, Summary& summary) {
            if (plan.cycles == 0) {
                watcher.record(replication, summary);
            }
        });
    }
    if (has_restart_analysis(plan)) {
        RestartWatcher watcher{worker, plan};
        return run_controller(worker, plan, batch, watcher);
    }
    DriftWatcher watcher{worker};
    return run_controller(worker, plan, batch, watcher);
}

} // namespace ramify::detail
