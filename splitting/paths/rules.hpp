#pragma once

// Turns the rule of a PathPlan into an object that gives the factor of a path.

#include "splitting/paths/model_probe.hpp"
#include "splitting/paths/path_plan.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace ramify::detail {

/// Steps the factor at thresholds. The path's memory is its level.
class LevelRule final : public Rule {
public:
    LevelRule(const ByLevels& rule, const ModelProbe& probe);

    double factor(Path& path) const override {
        const double importance = probe_.importance();
        const Level* level = levels_.data() + static_cast<std::ptrdiff_t>(path.memory);
        while (importance >= level->next_from) {
            ++level;
        }
        while (importance < level->left_below) {
            --level;
        }
        path.memory = level->number;
        return level->factor;
    }

private:
    struct Level {
        double left_below, next_from, factor, number;
    };

    const ModelProbe& probe_;
    std::vector<Level> levels_;
};

/// The rule that `plan` describes, for one thread's model; null if it has none. Throws InputError if a learned
/// term names no observable.
std::unique_ptr<Rule> make_rule(const PathPlan& plan, ModelProbe& probe);

} // namespace ramify::detail
