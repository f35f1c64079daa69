#include "splitting/methods/cycle_method.hpp"

#include "splitting/batches/replicate.hpp"
#include "splitting/pilot/bias_tuning.hpp"
#include "splitting/saving/fields.hpp"

namespace ramify::detail {

void CycleMethod::read_settings(ParameterNode& node) {
    const Parameters from{node};
    cycles_ = from.optional<int>("cycles", {.min = 1}).value_or(0);
    if (cycles_ != 0 && (settings_.warm_up || settings_.window || settings_.finite_horizon)) {
        from.reject("cycles", "sets the length of a replication, so leave out warm_up, window and finite_horizon");
    }
}

void CycleMethod::write_settings(Value& method) const {
    if (cycles_ != 0) {
        method["cycles"] = cycles_;
    }
}

void CycleMethod::check(const Problem& problem, const Catalog& catalog) const {
    if (cycles_ != 0 && (!catalog.regeneration || problem.hit || problem.mean_time)) {
        throw InputError{"method.cycles: applies to a long-run measure of a model that declares a regeneration"};
    }
}

bool CycleMethod::regenerates(const WorkerPool& pool) const {
    return pool.problem().steady() && !pool.problem().mean_time && !settings_.warm_up && !settings_.window &&
           pool.first_worker().engine().catalog().regeneration;
}

bool CycleMethod::has_window(const WorkerPool& pool) const {
    return pool.problem().steady() && !regenerates(pool);
}

bool CycleMethod::choose_cycles(Pilot& pilot) {
    if (cycles_ == 0 && regenerates(pilot.pool())) {
        cycles_ = cycles_for_a_replication(pilot);
    }
    return cycles_ != 0;
}

Summary CycleMethod::run_sampler(Worker& worker, const CyclePlan& plan, const Batch& batch) {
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

Cost CycleMethod::replay_cycles(Worker& worker, const CyclePlan& plan, std::uint64_t seed, HistoryRecorder& recorder) {
    Sampler sampler{worker, plan};
    sampler.recorder = &recorder;
    sampler.run(seed, UINT64_MAX);
    return sampler.cost();
}

Cost CycleMethod::replay_plainly(Worker& worker, std::uint64_t seed, HistoryRecorder& recorder) const {
    return cycles_ != 0 ? replay_cycles(worker, {.cycles = cycles_}, seed, recorder)
                        : Method::replay(worker, seed, true, recorder);
}

Value CycleMethod::saved_plan() const {
    return FieldSaver{Method::saved_plan()}("cycles", cycles_).object;
}

void CycleMethod::restore_plan(const Value& record) {
    Method::restore_plan(record);
    FieldRestorer{&record}("cycles", cycles_);
}

} // namespace ramify::detail
