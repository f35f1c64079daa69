#pragma once

// The populations of fixed effort and of adaptive multilevel splitting.

#include "splitting/paths/population.hpp"
#include "splitting/plans/plan.hpp"

#include <memory>

namespace ramify::detail {

/// It refers to `plan`.
std::unique_ptr<Population> population_of(const Plan& plan, Worker& worker);

} // namespace ramify::detail
