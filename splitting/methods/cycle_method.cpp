#include "splitting/methods/cycle_method.hpp"

#include "splitting/pilot/bias_tuning.hpp"

namespace ramify::detail {

void CycleMethod::read_settings(ParameterNode& node) {
    const Parameters from{node};
    given_.cycles = from.optional<int>("cycles", {.min = 1}).value_or(0);
    if (given_.cycles != 0 && (settings_.warm_up || settings_.window || settings_.finite_horizon)) {
        from.reject("cycles", "sets the length of a replication, so leave out warm_up, window and finite_horizon");
    }
}

void CycleMethod::write_settings(const Plan& plan, Value& method) const {
    if (plan.cycles != 0) {
        method["cycles"] = plan.cycles;
    }
}

void CycleMethod::check(const Problem& problem, const Catalog& catalog) const {
    if (given_.cycles != 0 && (!catalog.regeneration || problem.hit || problem.mean_time)) {
        throw InputError{"method.cycles: applies to a long-run measure of a model that declares a regeneration"};
    }
}

void CycleMethod::choose_cycles(Calibrator& calibrator) {
    if (calibrator.plan.cycles == 0 && calibrator.regenerates()) {
        calibrator.plan.cycles = cycles_for_a_replication(calibrator.pilot);
    }
}

} // namespace ramify::detail
