// The method `mc`: plain Monte Carlo, over windows or regenerative cycles.

#include "splitting/methods/cycle_method.hpp"
#include "splitting/methods/make_method.hpp"

namespace ramify::detail {

class MonteCarloMethod final : public CycleMethod {
public:
    using CycleMethod::CycleMethod;

    [[nodiscard]] std::string advice(const Problem& /*problem*/, const Scores& /*scores*/,
                                     bool /*fell_short*/) const override {
        return "Try the method auto, or a larger budget.";
    }

    void choose(Calibrator& calibrator) const override {
        choose_cycles(calibrator);
        calibrator.plan.paths.rest_factor = calibrator.plan.cycles != 0 ? 1 : calibrator.findings.warm_up.rest_factor;
    }
};

template std::unique_ptr<Method> make_method<MonteCarloMethod>(const CommonSettings&);

} // namespace ramify::detail
