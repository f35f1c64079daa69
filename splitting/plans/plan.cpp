#include "splitting/plans/plan.hpp"

#include "splitting/batches/replicate.hpp"
#include "splitting/plans/populations.hpp"

namespace ramify::detail {
namespace {

/// Collects the sums for the analysis of a plan with one threshold.
class RestartObserver : public DriftObserver {
public:
    static constexpr bool follows_instants = true;
    static constexpr bool needs_independent_copies = true; // as the analysis assumes

    RestartObserver(Worker& worker, double threshold)
        : DriftObserver(worker), kernel_(worker.engine().core()), threshold_(threshold) {}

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

bool has_analysis(const Plan& plan) {
    const PathPlan& paths = plan.paths;
    return plan.method == "restart" && paths.window.length > 0 && paths.levels().thresholds.size() == 1 &&
           paths.levels().factors[1] > 1 && paths.rest_factor == 1;
}

Summary run_cycles(Worker& worker, const CyclePlan& plan, const Batch& batch) {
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

} // namespace

Summary run_batch(const Plan& plan, Worker& worker, const Batch& batch) {
    worker.engine().keeps_logs = plan.is_plain();
    worker.engine().clear_logs();
    if (plan.is_population()) {
        return replicate(worker, *population_of(plan, worker), batch, [](const Replication&, Summary&) {});
    }
    if (plan.is_biased() || plan.cycles != 0) {
        return run_cycles(worker, plan.cycle_plan(), batch);
    }
    if (has_analysis(plan)) {
        RestartObserver observer{worker, plan.paths.levels().thresholds.front()};
        return run_controller(worker, plan.paths, batch, observer);
    }
    return run_paths(worker, plan.paths, batch);
}

Cost replay(const Plan& plan, Worker& worker, std::uint64_t seed, bool plainly, HistoryRecorder& recorder) {
    if (plan.cycles != 0 || (plan.is_biased() && !plainly)) {
        const CyclePlan cycles = plainly ? CyclePlan{.cycles = plan.cycles} : plan.cycle_plan();
        Sampler sampler{worker, cycles};
        sampler.recorder = &recorder;
        sampler.run(seed, UINT64_MAX);
        return sampler.cost();
    }
    recorder.needs_independent_copies = has_analysis(plan);
    return replay_paths(worker, plainly ? PathPlan{.window = plan.paths.window} : plan.paths, seed, recorder);
}

std::optional<Value> analysis_of(const Plan& plan, const Summary& run) {
    if (!has_analysis(plan)) {
        return std::nullopt;
    }
    return restart_analysis(run.restart, plan.paths.levels().factors[1], run.cost);
}

} // namespace ramify::detail
