#pragma once

// Finds the observables that tell of the event, and sorts its histories into ways by them.

#include "runner/explanation/approach.hpp"

#include <span>
#include <string>

namespace ramify::detail {

/// A signal that is beyond a threshold in far more histories of the event than chance would explain.
struct Symptom {
    std::size_t signal = 0;
    double direction = 1; // -1 if it is low
    bool is_peak = false;
    double threshold = 0; // of the signal times the direction
    double evidence = 0;  // the logarithm of a likelihood ratio
    bool divides = false; // histories have it or lack it, with few in between

    [[nodiscard]] double value_in(const Approach& approach) const;
    [[nodiscard]] bool shows_in(const Approach& approach) const { return direction * value_in(approach) > threshold; }
};

/// At most one for each signal from `first_signal` on, the strongest first.
std::vector<Symptom> find_symptoms(std::span<const Approach> approaches, std::span<const UsualCourse> usual,
                                   std::size_t first_signal);

/// Divides the histories into groups with like symptoms, the largest first. Each group is a list of indices.
std::vector<std::vector<std::size_t>> group_by_symptoms(std::span<const Approach> approaches,
                                                        std::span<const Symptom> symptoms);

} // namespace ramify::detail
