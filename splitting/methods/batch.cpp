#include "splitting/methods/batch.hpp"

#include "splitting/methods/population.hpp"
#include "splitting/methods/sampler.hpp"
#include "splitting/paths/controller.hpp"

namespace ramify::detail {
namespace {

/// Reads the model at both ends of the window.
class DriftObserver : public NullObserver {
public:
    static constexpr bool follows_instants = false;

    explicit DriftObserver(Worker& worker) : probe_(worker.probe()), steady_(worker.problem().steady()) {}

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
    ModelProbe& probe_;

private:
    void read(std::vector<double>& values) const {
        if (steady_) {
            values.assign(1, probe_.has_importance() ? probe_.path().importance() : 0);
            for (const NamedReading& observable : probe_.observables()) {
                values.push_back(observable.read());
            }
        }
    }

    bool steady_;
    std::vector<double> start_, end_;
};

class RestartObserver : public DriftObserver {
public:
    static constexpr bool follows_instants = true;
    static constexpr bool needs_independent_copies = true; // as the analysis assumes

    RestartObserver(Worker& worker, const Plan& plan)
        : DriftObserver(worker), kernel_(worker.engine().core()), threshold_(plan.levels.thresholds.front()) {}

    void go_on(double factor, bool /*main_path*/) { above_ = factor > 1 && probe_.path().importance() >= threshold_; }
    void end_copy() { recorder_.end_retrial(); }
    void rest() { recorder_.end_entry(); }

    void passed(Time elapsed, double score, double weight) {
        if (weight < 1) {
            recorder_.spend(elapsed, score, above_);
        }
    }

    void record(const Replication& replication, Summary& summary) {
        DriftObserver::record(replication, summary);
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
        if (replication.completion != Completion::finished) {
            summary.completion = replication.completion;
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

template <class Observer>
Summary run_controller(Worker& worker, const Plan& plan, const Batch& batch, Observer& observer) {
    Controller controller{worker, plan, observer};
    Summary sums = replicate(worker, controller, batch, [&](const Replication& replication, Summary& summary) {
        observer.record(replication, summary);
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
        DriftObserver observer{worker};
        Sampler sampler{worker, plan};
        sampler.at_window_start = [&] { observer.begin_window(); };
        sampler.at_window_end = [&] { observer.end_window(); };
        return replicate(worker, sampler, batch, [&](const Replication& replication, Summary& summary) {
            if (plan.cycles == 0) {
                observer.record(replication, summary);
            }
        });
    }
    if (has_restart_analysis(plan)) {
        RestartObserver observer{worker, plan};
        return run_controller(worker, plan, batch, observer);
    }
    DriftObserver observer{worker};
    return run_controller(worker, plan, batch, observer);
}

} // namespace ramify::detail
