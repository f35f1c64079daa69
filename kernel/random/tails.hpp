#pragma once

// How rare an outcome of a distribution is, and which outcome is that rare.

#include <ramify/detail/law.hpp>

#include <optional>

namespace ramify::detail {

/// The least value that is exceeded with a chance of at most exp(`log_chance`).
double quantile(LawView distribution, double log_chance);

/// A draw on the condition that it exceeds `age`: by rejection while the age is ordinary, and else by inversion of the
/// tail, which is slow.
template <HasSurvival D>
double draw_beyond(const D& distribution, Generator& generator, double age) {
    for (int attempt = 0; attempt < 16; ++attempt) {
        if (const double value = distribution(generator); value > age) {
            return value;
        }
    }
    const double log_chance = distribution.log_survival(age) - unit_exponential(generator);
    return log_chance > -HUGE_VAL ? std::fmax(age, quantile(view_of(distribution), log_chance)) : age;
}

/// The surprise of an outcome is minus the logarithm of the chance of one at least as extreme. It is positive in the
/// upper tail, negative in the lower, and 0 in the middle. For a Discrete, the rarer outcome is the more extreme.
double surprise_of(LawView distribution, double value);

/// The outcome at which the tail on the side of `surprise` has that chance. Nothing if rounding leaves none.
std::optional<double> outcome_at(LawView distribution, double surprise);

/// True of Bernoulli and Discrete, whose author has listed each outcome on purpose.
inline bool lists_outcomes(LawView distribution) {
    return distribution.law->kind == Law::Kind::bernoulli || distribution.law->kind == Law::Kind::discrete;
}

/// For such a law, the chance of its rarest possible outcome, and the surprise of that.
double rarest_chance(LawView distribution);
double greatest_surprise(LawView distribution);

/// A time by which a fair share of timers have ended: the mean, or else the median. NaN if neither is known.
double typical_duration(LawView duration);

/// Minus the logarithm of the chance that a timer lasts longer than `age`.
double cumulative_hazard(LawView duration, double age);

/// The chance that a timer which has reached `age` ends there, for each unit of time.
double hazard_rate(LawView duration, double age);

} // namespace ramify::detail
