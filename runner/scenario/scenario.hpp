#pragma once

// Reads a scenario, checks it against its model, and changes it by dotted paths.

#include "splitting/methods/method.hpp"
#include "splitting/paths/problem.hpp"

#include <ramify/detail/registry.hpp>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string_view>

namespace ramify::detail {

/// The first of these that is met ends a run.
struct StopRule {
    std::optional<double> precision;
    double confidence = 0.95;
    std::optional<double> seconds;
    std::optional<std::uint64_t> replications;
    std::optional<std::uint64_t> events;
};

/// A scenario that has been checked against its model.
struct Scenario {
    Problem problem;
    std::shared_ptr<const Method> method; // as it was read; a run calibrates a clone
    StopRule stop;
    Value filled; // with its defaults
    std::map<std::string, std::string> file_digests;
};

/// Throws InputError, or ModelError if the model cannot be constructed.
Scenario read_scenario(const Value& input, const Registry& registry);

/// The part of that which needs neither the model nor the method.
Scenario read_keys(ParameterNode& node);

/// Sets the member at a dotted path, in which a number picks an item of a list.
void set_path(Value& input, std::string_view path, Value value);

/// A value on the command line: JSON, or else a text. `place` is for the message.
Value argument_value(std::string_view text, const std::string& place);

/// Applies `PATH=VALUE`.
void apply_assignment(Value& input, std::string_view assignment);

/// In any letter case. Throws InputError.
const ModelEntry& find_model(const Registry& registry, std::string_view name);

} // namespace ramify::detail
