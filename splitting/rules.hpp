#pragma once

#include "splitting/plan.hpp"
#include "splitting/sensors.hpp"

#include <memory>

namespace ramify::detail {

/// The rule that `plan` describes, for one thread's model; null for plain Monte Carlo. Throws InputError if a learned
/// term names no observable.
std::unique_ptr<Rule> make_rule(const Plan& plan, Sensors& sensors);

} // namespace ramify::detail
