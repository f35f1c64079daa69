#include "runner/studies/sweep.hpp"

#include "kernel/values/text.hpp"
#include "runner/scenario/variation.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ramify::detail {
namespace {

/// So that a mistake in a late point does not first show after a night's run.
void check_points(const Study& study, const std::vector<Value>& grid) {
    std::vector<std::string> complaints;
    for (const Value& values : grid) {
        try {
            static_cast<void>(study.scenario_at(values));
        } catch (const InputError& error) {
            complaints.push_back("at " + values_text(values) + ": " + error.what());
        } catch (const std::exception&) { // NOLINT(bugprone-empty-catch): the point reports it in its turn
        }
    }
    if (complaints.size() == grid.size()) {
        throw InputError{complaints.front()};
    }
    if (!complaints.empty()) {
        study.session.warn(fmt::format("{} of the {} points cannot be run, the first {}", complaints.size(),
                                       grid.size(), complaints.front()));
    }
}

} // namespace

SweepResult run_sweep(const Study& study, SweepResult sweep) {
    const std::vector<Value> grid = points_of(sweep.vary, sweep.together);
    check_points(study, grid);
    std::vector<StudyPoint>& points = sweep.points;
    const auto leave_out_rest = [&](const char* cause) {
        for (const char* error = cause; points.size() < grid.size(); error = "The study ended before this point.") {
            points.push_back(failed_point(grid[points.size()], StudyPoint::Failure::model, error));
        }
    };
    points.reserve(grid.size());
    try {
        for (const Value& values : grid) {
            const std::string label = fmt::format("point {} of {}", points.size() + 1, grid.size());
            points.push_back(study.run_point(values, [&] { return study.scenario_at(values); }, label));
            if (const auto& lighten = study.session.machines().lighten_points) {
                lighten(points);
            }
        }
    } catch (const std::bad_alloc& error) {
        leave_out_rest(error_text(error));
    } catch (StuckError& stuck) {
        leave_out_rest(stuck.what());
        stuck.study_so_far = std::make_shared<AnyResult>(concluded(std::move(sweep)));
        throw;
    }
    return concluded(std::move(sweep));
}

SweepResult concluded(SweepResult sweep) {
    sum_up_points(sweep);
    sweep.converged = std::ranges::all_of(
        sweep.points, [](const StudyPoint& point) { return point.result && point.result->converged; });
    return sweep;
}

} // namespace ramify::detail
