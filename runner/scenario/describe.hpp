#pragma once

// The text of `ramify models`: what each model declares.

#include <ramify/detail/registry.hpp>

#include <string>

namespace ramify::detail {

/// A line for each model.
std::string list_models(const Registry& registry);

/// What the model declares with its default parameters, and a scenario to start from.
std::string describe_model(const ModelEntry& model);

} // namespace ramify::detail
