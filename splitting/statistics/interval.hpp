#pragma once

// Confidence intervals, the checks that say whether to trust one, and the rule for stopping at a precision.

#include "splitting/statistics/scores.hpp"

#include <cmath>
#include <cstdint>
#include <optional>

namespace ramify::detail {

struct Interval {
    double estimate = 0;
    double low = 0, high = 0;
    double relative_half_width = 0;
    double half_width = 0;
};

/// The values that a measure can have.
struct Bounds {
    double least = -HUGE_VAL, most = HUGE_VAL;
};

inline constexpr Bounds probability_bounds{0, 1};

/// Scores that were never negative give no reason for a negative bound.
inline Bounds bounds_of(const Scores& scores) {
    return {scores.has_negative() ? -HUGE_VAL : 0, HUGE_VAL};
}

/// Why the interval of some scores may be too narrow or in the wrong place.
enum class FailedCheck : std::uint8_t { none, no_hits, few_hits, unstable_variance, heavy_tail };

inline constexpr std::uint64_t least_hits = 50;
inline constexpr double most_variance_of_variance = 0.1;
inline constexpr double most_tail_index = 0.5;

/// The two-sided quantile of Student's t for `count` replications.
double quantile(double confidence, std::uint64_t count);

/// Student's interval, moved toward the long tail of skewed scores (Johnson, 1978). Its ends are cut off at
/// `bounds`, which leaves the relative half-width as it is.
Interval interval_of(const RatioStatistics& statistics, double quantile, Bounds bounds = {});

/// The checks that sums alone allow.
FailedCheck failed_check_of(const RatioStatistics& statistics);

/// All the checks.
FailedCheck failed_check_of(const Scores& scores);

/// An estimate of any kind, and what the checks say of it.
struct Answer {
    std::optional<double> estimate{};
    std::optional<Interval> interval{};
    FailedCheck failed = FailedCheck::no_hits;
    double variance_of_variance = 0;
};

/// The ratio of the scores. Leaves empty what the data do not give.
Answer answer_of(const RatioStatistics& statistics, double quantile, Bounds bounds);

/// The same for 1 over that ratio.
Answer reciprocal(const Answer& rate);

/// The half-widths at which a run may stop. Either is enough.
struct Precision {
    std::optional<double> relative{}, absolute{};

    [[nodiscard]] bool is_asked() const { return relative || absolute; }

    /// How many times too wide the interval is; infinite if no precision is asked.
    [[nodiscard]] double excess(const Interval& interval) const;
};

/// Decides when a run has its precision.
///
/// Stopping at the first narrow interval favours runs that have missed their large scores, whose estimates are low. So
/// the half-width must be small enough even if the variance is as much too low as it plausibly can be, and the checks
/// must have held since the run was markedly shorter.
class PrecisionRule {
public:
    explicit PrecisionRule(Precision precision) : precision_(precision) {}

    /// `count` is the number of replications behind the answer.
    bool is_met(const Answer& answer, std::uint64_t count);

    void fields(auto& io) { io("last_doubted", last_failed_); }

private:
    Precision precision_;
    std::uint64_t last_failed_ = 0; // the number of replications when a check last failed
};

} // namespace ramify::detail
