#pragma once

#include "splitting/plan.hpp"
#include "splitting/sensors.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace ramify::detail {

/// RESTART, multilevel splitting and DPR. The path's memory is its level.
class LevelRule final : public Rule {
public:
    LevelRule(const Plan& plan, const Sensors& sensors);

    double factor(Path& path) const override {
        const double importance = sensors_.read(indicator_);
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

    const Sensors& sensors_;
    Indicator indicator_;
    std::vector<Level> levels_;
};

/// The rule that `plan` describes, for one thread's model; null for plain Monte Carlo. Throws InputError if a learned
/// term names no observable.
std::unique_ptr<Rule> make_rule(const Plan& plan, Sensors& sensors);

} // namespace ramify::detail
