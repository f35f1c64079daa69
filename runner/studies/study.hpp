#pragma once

// What a sweep and a sizing share: running one point, and gathering the points' warnings.

#include "runner/run/session.hpp"

#include <functional>
#include <string>

namespace ramify::detail {

struct Study {
    const Registry& registry;
    Session& session;
    const Value& scenario; // as it was given

    /// Throws InputError.
    [[nodiscard]] Scenario scenario_at(const Value& values) const;

    /// Runs what `make_scenario` gives, and shows the point. Any failure but a StuckError is recorded in the point.
    [[nodiscard]] StudyPoint run_point(const Value& values, const std::function<Scenario()>& make_scenario,
                                       const std::string& label, bool quick = false) const;
};

StudyPoint failed_point(const Value& values, StudyPoint::Failure failure, std::string error);

/// Sets `version`, `varied` and `warnings` from the study's points.
void sum_up_points(StudyResult& study);

} // namespace ramify::detail
