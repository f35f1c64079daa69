#pragma once

// What one run hands on to the next in a study, to shorten its pilot.

#include "splitting/pilot/learner.hpp"
#include "splitting/pilot/profile.hpp"

#include <optional>

namespace ramify::detail {

/// What a calibration found that may hold for a like problem, such as the next point of a sweep. Each part is tried
/// there before it is used.
struct WarmStart {
    Chart chart{};
    std::optional<Learner> learner{};
    Value bias_parameters = Value::object();

    void fields(auto& io) { io("chart", chart)("learner", learner)("bias_parameters", bias_parameters); }
};

} // namespace ramify::detail
