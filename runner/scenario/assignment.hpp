#pragma once

// Changes a scenario by dotted paths, as --set and --vary do.

#include <ramify/detail/registry.hpp>
#include <ramify/value.hpp>

#include <memory>
#include <string>
#include <string_view>

namespace ramify::detail {

class Engine;

/// A scenario's model as far as it can be built yet: with its parameters, or else with none. Null if neither will do.
std::unique_ptr<const Engine> model_of(const Value& input, const Registry& registry);

/// Sets the member at a dotted path, in which a number picks an item of a list.
void set_path(Value& input, std::string_view path, Value value);

/// The member at such a path; null if there is none.
const Value& value_at_path(const Value& input, std::string_view path);

/// A value on the command line: JSON, or else a text. `place` is for the message.
Value argument_value(std::string_view text, const std::string& place);

/// As `set_path`, but a list or a group of parameters that the scenario leaves out first gets the model's default.
void assign(Value& input, std::string_view path, Value value, const Registry& registry);

/// The same for `PATH=VALUE`.
void apply_assignment(Value& input, std::string_view assignment, const Registry& registry);

} // namespace ramify::detail
