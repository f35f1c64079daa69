#pragma once

// The base of the methods that can measure over a model's regenerative cycles, which need no warm-up.

#include "splitting/methods/calibrator.hpp"

namespace ramify::detail {

class CycleMethod : public Method {
public:
    explicit CycleMethod(const CommonSettings& settings) : Method(settings) { traits_.may_regenerate = true; }

    void read_settings(ParameterNode& node) override;
    void write_settings(const Plan& plan, Value& method) const override;
    void check(const Problem& problem, const Catalog& catalog) const override;

protected:
    /// Chooses the number of cycles, if the run uses them and it is left open.
    static void choose_cycles(Calibrator& calibrator);
};

} // namespace ramify::detail
