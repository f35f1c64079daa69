#pragma once

// Problems with exact values. Each model is written in the plain way, with the obvious importance function.

#include <ramify/experiment.hpp>

#include <string>
#include <vector>

namespace validation {

struct Problem {
    std::string name;
    ramify::Experiment experiment;
    double exact;
    std::string scenario = "{}"; // without the seed and the stop rules
};

/// A model with one measure, which knows its own exact value.
template <class M>
Problem problem_of(const char* name) {
    return {name, ramify::Experiment::of<M>(), M::exact()};
}

/// The event builds up in many common steps.
std::vector<Problem> gradual_problems();

/// The event needs a timer that seldom fires, or an outcome that is seldom drawn.
std::vector<Problem> rare_step_problems();

/// The event needs one or more draws from far out in their tails.
std::vector<Problem> large_draw_problems();

} // namespace validation
