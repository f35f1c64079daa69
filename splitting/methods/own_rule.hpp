#pragma once

// The method that splits by a `Rule` that the user wrote.

#include "splitting/methods/method.hpp"

#include <ramify/rule.hpp>

namespace ramify::detail {

std::unique_ptr<Method> make_own_rule(const CommonSettings& settings, RuleFactory make);

} // namespace ramify::detail
