#include "runner/studies/sweep.hpp"

#include "kernel/text.hpp"
#include "runner/cli/monitor.hpp"
#include "runner/io/archive.hpp"
#include "runner/io/documents.hpp"
#include "runner/report/wording.hpp"
#include "runner/scenario/variation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iostream>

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
        std::cerr << fmt::format("warning: {} of the {} points cannot be run, the first {}\n", complaints.size(),
                                 grid.size(), complaints.front());
    }
}

} // namespace

Scenario Study::scenario_at(const Value& values) const {
    Scenario scenario = read_scenario(varied(at(command, "scenario"), values), registry);
    session.require_runnable(scenario);
    return scenario;
}

Value Study::run_point(const Value& values, const std::function<Scenario()>& scenario, const std::string& label) const {
    if (was_interrupted()) {
        return failed_point(values, "The study was interrupted before this point.", 130);
    }
    Value point;
    try {
        point = point_of(values, session.run(scenario(), values, label));
    } catch (const InputError& error) {
        point = failed_point(values, error.what(), 2);
    } catch (const std::exception& error) {
        point = failed_point(values, error.what(), 1);
    } catch (...) {
        point = failed_point(values, foreign_exception, 1);
    }
    show_point(point);
    return point;
}

Value run_sweep(const Study& study) {
    const std::vector<Value> grid =
        points_of(restored<std::vector<std::string>>(at(study.command, "vary")), is_set(at(study.command, "together")));
    check_points(study, grid);
    std::vector<Value> points;
    study.session.before_abort = [&](const std::string& message) {
        points.push_back(failed_point(grid[points.size()], message, 1));
        while (points.size() < grid.size()) {
            points.push_back(failed_point(grid[points.size()], "The study ended before this point.", 1));
        }
        study.rescue(sweep_document(study.command, points));
    };
    for (const Value& values : grid) {
        const std::string label = fmt::format("point {} of {}", points.size() + 1, grid.size());
        points.push_back(study.run_point(values, [&] { return study.scenario_at(values); }, label));
    }
    return sweep_document(study.command, points);
}

Value point_of(const Value& values, const Value& result) {
    Value point = Value::object({{"values", values}});
    for (const std::string& key : result.keys()) {
        point[key] = at(result, key);
    }
    return point;
}

Value failed_point(const Value& values, const std::string& error, int exit_status) {
    return Value::object({{"values", values},
                          {"estimate", {}},
                          {"interval", {}},
                          {"converged", false},
                          {"error", error},
                          {"exit_status", exit_status}});
}

Value study_document(std::string_view kind, const Value& command, const std::vector<Value>& points) {
    Value document = new_document(kind);
    document["command"] = command;
    document["varied"] = points.empty() ? Value::list() : at(points.front(), "values").keys();
    Value warnings = Value::list();
    bool is_cut = false;
    for (const Value& point : points) {
        const std::string place = "At " + values_text(at(point, "values")) + ": ";
        if (!is_null(at(point, "error")) && (at(point, "exit_status") != 130 || !std::exchange(is_cut, true))) {
            warnings.push_back(place + at(point, "error").text());
        }
        for (const Value& warning : at(point, "warnings").items()) {
            if (!is_set(at(point, "quick"))) {
                warnings.push_back(place + warning.text());
            }
        }
    }
    document["warnings"] = std::move(warnings);
    return document;
}

Value sweep_document(const Value& command, const std::vector<Value>& points) {
    Value document = study_document("sweep", command, points);
    document["converged"] =
        std::ranges::all_of(points, [](const Value& point) { return is_set(at(point, "converged")); });
    document["points"] = points;
    return document;
}

} // namespace ramify::detail
