#pragma once

// The base of `auto` and `learned`, which leave the plan to the adaptive pilot.

#include "splitting/methods/calibrator.hpp"
#include "splitting/pilot/adaptation.hpp"

namespace ramify::detail {

class AdaptiveMethod : public Method {
public:
    explicit AdaptiveMethod(const CommonSettings& settings) : Method(settings) { traits_.may_force = true; }

    void choose(Calibrator& calibrator) const override;
    [[nodiscard]] bool should_revise(const Calibrator& calibrator, const Summary& run) const override;
    void revise(Calibrator& calibrator, const Summary& run) const override;
    [[nodiscard]] std::string advice(const Problem& problem, const Scores& scores, bool fell_short) const override;

protected:
    AdaptationOptions options_; // as far as the settings give them

private:
    void adapt_from(const WarmStart& start, double least_work, Calibrator& calibrator) const;
};

} // namespace ramify::detail
