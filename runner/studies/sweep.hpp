#pragma once

#include "runner/run/session.hpp"

#include <functional>
#include <vector>

namespace ramify::detail {

/// A sweep or a sizing.
struct Study {
    const Registry& registry;
    Session& session;

    /// `scenario` as it was given, `vary`, and `together` or `target`.
    Value command;

    /// Is called with each point as it is done.
    std::function<void(const Value&)> show_point;

    /// Is called with the study so far, if the program must end at once.
    std::function<void(const Value&)> rescue;

    /// Throws InputError, which names the values.
    [[nodiscard]] Scenario scenario_at(const Value& values) const;

    /// A failure becomes a point with an `error`.
    [[nodiscard]] Value run_point(const Value& values, const std::function<Scenario()>& scenario,
                                  const std::string& label) const;
};

/// Throws InputError only if no point can be run.
Value run_sweep(const Study& study);

Value point_of(const Value& values, const Value& result);
Value failed_point(const Value& values, const std::string& error, int exit_status);

/// With `command`, `varied`, `points`, and the points' `warnings`.
Value study_document(std::string_view kind, const Value& command, const std::vector<Value>& points);
Value sweep_document(const Value& command, const std::vector<Value>& points);

} // namespace ramify::detail
