#pragma once

// All that the controller needs to know to run paths: when to measure them, and by which rule to split them.

#include "splitting/paths/factors.hpp"
#include "splitting/paths/forcing_plan.hpp"

#include <ramify/detail/record.hpp>
#include <ramify/rule.hpp>

#include <cmath>
#include <optional>
#include <variant>

namespace ramify::detail {

/// How one replication of a long-run measure spends its time.
struct Window {
    Time warm_up = 0;
    Time length = 0;
    Time delay = 0; // the warm-up begins here, once the parts that start late have started

    /// The start is spread smoothly, so that it has no fixed phase in a periodic model.
    Time draw_start(Generator& generator) const {
        return delay + warm_up * (1 + (generator.uniform() + generator.uniform() + generator.uniform()) / 3);
    }

    void fields(auto& io) { io("warm_up", warm_up)("length", length)("delay", delay); }
};

struct NoRule {};

struct ByLevels {
    Levels levels;
};

struct ByLearnedFactor {
    LearnedFactor factor;
    double slack = 1;            // the factor in force falls only once the fitted one is this many times lower
    double half_life = HUGE_VAL; // of that lag, in instants
};

struct PathPlan {
    Window window{};
    double rest_factor = 1; // what the rule gives in ordinary states; all its factors are divided by it
    std::variant<NoRule, ByLevels, ByLearnedFactor, RuleFactory> rule{};
    std::optional<ForcingPlan> forcing{};

    [[nodiscard]] bool splits() const { return !std::holds_alternative<NoRule>(rule); }
    [[nodiscard]] bool has_levels() const { return std::holds_alternative<ByLevels>(rule); }

    /// These need a rule of their kind.
    Levels& levels() { return std::get<ByLevels>(rule).levels; }
    [[nodiscard]] const Levels& levels() const { return std::get<ByLevels>(rule).levels; }
    ByLearnedFactor& learned() { return std::get<ByLearnedFactor>(rule); }
    [[nodiscard]] const ByLearnedFactor& learned() const { return std::get<ByLearnedFactor>(rule); }

    /// 1 if the rule is unknown.
    [[nodiscard]] double greatest_factor() const {
        const auto* const fitted = std::get_if<ByLearnedFactor>(&rule);
        return fitted != nullptr ? fitted->factor.ceiling : (has_levels() ? levels().greatest_factor() : 1);
    }

    /// The kind of rule is not saved, and a user's rule is code. So a plan must have both before it is restored.
    void fields(auto& io) {
        io("window", window)("rest_factor", rest_factor)("forcing", forcing);
        if (auto* const by_levels = std::get_if<ByLevels>(&rule)) {
            io("levels", by_levels->levels);
        } else if (auto* const fitted = std::get_if<ByLearnedFactor>(&rule)) {
            io("learned", fitted->factor)("slack", fitted->slack)("half_life", fitted->half_life);
        }
    }
};

} // namespace ramify::detail
