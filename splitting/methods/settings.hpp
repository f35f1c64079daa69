#pragma once

#include "kernel/parameter_node.hpp"
#include "splitting/paths/plan.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

/// A scenario's `method`: the part of a plan that it gives, and how to calibrate the rest.
struct Settings {
    Plan plan;
    std::optional<Time> warm_up, window, finite_horizon;
    std::optional<double> rest_factor;
    std::optional<double> slack;
    bool has_thresholds = false;
    std::vector<double> splits; // retrials or splits at each threshold; one number stands for all
    int level_count = 0;
    int prolong = 0;
    bool randomised = false;
    Value given; // as read, with defaults filled in

    /// True if the rule needs no calibration.
    [[nodiscard]] bool has_rule() const;
};

/// Takes a method's name, or an object with `name` and settings. Throws InputError.
Settings read_settings(const Value& method, const std::vector<OwnRule>& own_rules);
Settings read_settings(ParameterNode& node, const std::vector<OwnRule>& own_rules);

/// A plan as a scenario's `method`.
Value plan_value(const Plan& plan, std::optional<Time> finite_horizon);

std::string method_name(const Plan& plan);
std::vector<std::string_view> built_in_methods();

/// The factors that whole or fractional `splits` at each threshold add up to.
std::vector<double> factors_from(const std::vector<double>& splits, std::size_t thresholds);

} // namespace ramify::detail
