#pragma once

// Runs scenarios within the test program, and reads their results.

#include <ramify/program.hpp>
#include <ramify/value.hpp>

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace testing {

using ramify::Value;

template <ramify::Model M>
ramify::detail::Registry registry_of(std::string name = "test") {
    return {{{std::move(name), "", [] { return ramify::detail::build_model<M>(); }}}, {}};
}

/// A scenario's JSON, changed as by `--set`.
Value scenario_from(std::string_view json, const std::vector<std::string>& assignments = {});

/// The same for one of examples/scenarios, with the model's name changed to "test".
Value shipped_scenario(const std::string& name, const std::vector<std::string>& assignments = {});

/// Runs a scenario in this process, and gives its result.
Value run(const ramify::detail::Registry& registry, const Value& scenario, int threads = 1);

/// The member at a dotted path. Throws if there is none.
const Value& member(const Value& value, std::string_view path);

/// The number at a dotted path. Throws if it is anything else.
double number(const Value& value, std::string_view path);

bool is_true(const Value& value, std::string_view path);
std::string warnings_of(const Value& result);

/// Without what the clock decides.
Value without_seconds(Value document);

bool covers(const Value& entry, double exact);

/// Events times relative variance, calibration left out: the cost of a given precision.
double work_variance(const Value& result);

} // namespace testing
