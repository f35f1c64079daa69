#pragma once

// The list of built-in methods, and the ways to make one.

#include "splitting/methods/method.hpp"

#include <ramify/rule.hpp>

#include <memory>
#include <string_view>
#include <vector>

namespace ramify::detail {

std::vector<std::string_view> built_in_methods();

/// Reads a scenario's `method`, as an object with a `name` and settings. Throws InputError.
std::unique_ptr<Method> read_method(ParameterNode& node, const std::vector<OwnRule>& own_rules);

/// The built-in method `name` with the common `settings` of another, and its own at their defaults. Throws
/// InputError if there is no such method.
std::unique_ptr<Method> new_method(std::string_view name, CommonSettings settings = {});

/// The method that takes the place of `auto` for a model without an importance function, by what else that offers. Null
/// if `asked` stays.
std::unique_ptr<Method> replacement_of(const Method& asked, const Problem& problem, const Catalog& catalog);

} // namespace ramify::detail
