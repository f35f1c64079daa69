#pragma once

// The factors that calibration produces, as plain data: steps of the importance, or a fitted function of the
// observables.

#include <string>
#include <vector>

namespace ramify::detail {

/// Factors are kept below this, so that weights and their products stay within a double.
inline constexpr double largest_factor = 1e250;

/// A factor that steps with the importance. Level i + 1 is entered at thresholds[i], and left below hysteresis[i].
struct Levels {
    std::vector<double> thresholds;
    std::vector<double> hysteresis; // empty if it equals the thresholds
    std::vector<double> factors{1}; // one more than thresholds: the first is for values below them all

    [[nodiscard]] double factor_at(double importance) const;
    [[nodiscard]] double greatest_factor() const;

    void fields(auto& io) { io("thresholds", thresholds)("hysteresis", hysteresis)("factors", factors); }
};

/// One summand of a learned log factor: linear between its knots, and flat beyond them so that it cannot run away.
struct Term {
    std::string observable; // empty for the importance function
    std::vector<double> knots;
    std::vector<double> values;
    double influence = 0; // the standard deviation of the term over the states that the pilot sampled

    [[nodiscard]] double at(double x) const;

    void fields(auto& io) { io("observable", observable)("knots", knots)("values", values)("influence", influence); }
};

/// The factor for one way to the event. Its logarithm is a sum of terms.
struct LogLinearBranch {
    std::vector<Term> terms;
    double shift = 0;

    void fields(auto& io) { io("terms", terms)("shift", shift); }
};

/// The greatest of the branches' factors, up to a ceiling.
struct LearnedFactor {
    std::vector<LogLinearBranch> branches;
    double ceiling = largest_factor;

    void fields(auto& io) { io("routes", branches)("ceiling", ceiling); }
};

} // namespace ramify::detail
