#include "splitting/statistics/interval.hpp"

#include <boost/math/distributions/students_t.hpp>

#include <algorithm>

namespace ramify::detail {

double quantile(double confidence, std::uint64_t count) {
    if (count < 2) {
        return HUGE_VAL;
    }
    return quantile(complement(boost::math::students_t{static_cast<double>(count - 1)}, (1 - confidence) / 2));
}

Interval interval_of(const RatioStatistics& statistics, double quantile, Bounds bounds) {
    const double size = std::abs(statistics.ratio);
    // Replications that all agree do not rule out one in about 3 / n that would not.
    const double half_width = std::max(quantile * statistics.standard_error,
                                       size * quantile * quantile / static_cast<double>(statistics.count));
    const double shift = statistics.standard_error * statistics.skewness * (2 * quantile * quantile + 1) / 6;
    const double centre =
        statistics.ratio + (std::isfinite(shift) ? std::clamp(shift, -half_width / 2, half_width / 2) : 0);
    return {statistics.ratio, std::clamp(centre - half_width, bounds.least, bounds.most),
            std::clamp(centre + half_width, bounds.least, bounds.most), half_width / size, half_width};
}

FailedCheck failed_check_of(const RatioStatistics& statistics) {
    if (statistics.nonzero < least_hits) {
        return statistics.nonzero == 0 ? FailedCheck::no_hits : FailedCheck::few_hits;
    }
    // Residuals that together are smaller than one mean score leave the interval at its least width, with room to
    // spare.
    const bool has_least_width =
        statistics.standard_error * static_cast<double>(statistics.count) <= std::abs(statistics.ratio);
    return has_least_width || statistics.variance_of_variance < most_variance_of_variance
               ? FailedCheck::none
               : FailedCheck::unstable_variance;
}

FailedCheck failed_check_of(const Scores& scores) {
    if (scores.exposure() == 0) {
        return FailedCheck::no_hits;
    }
    const FailedCheck failed = failed_check_of(scores.statistics());
    const bool enough = failed == FailedCheck::none || failed == FailedCheck::unstable_variance;
    return enough && scores.tail_index() >= most_tail_index ? FailedCheck::heavy_tail : failed;
}

Answer answer_of(const RatioStatistics& statistics, double quantile, Bounds bounds) {
    Answer answer{.failed = failed_check_of(statistics), .variance_of_variance = statistics.variance_of_variance};
    if (statistics.nonzero != 0) {
        answer.estimate = statistics.ratio;
        if (std::isfinite(statistics.standard_error)) {
            answer.interval = interval_of(statistics, quantile, bounds);
        }
    }
    return answer;
}

Answer reciprocal(const Answer& rate) {
    Answer answer{.failed = rate.failed, .variance_of_variance = rate.variance_of_variance};
    if (rate.estimate) {
        answer.estimate = 1 / *rate.estimate;
    }
    if (rate.interval && rate.interval->low > 0) {
        const Interval& of_rate = *rate.interval;
        const double half_width = (1 / of_rate.low - 1 / of_rate.high) / 2;
        answer.interval = {1 / of_rate.estimate, 1 / of_rate.high, 1 / of_rate.low, half_width * of_rate.estimate,
                           half_width};
    } else if (answer.failed == FailedCheck::none) {
        answer.failed = FailedCheck::unstable_variance;
    }
    return answer;
}

double Precision::excess(const Interval& interval) const {
    return std::fmin(relative ? interval.relative_half_width / *relative : HUGE_VAL,
                     absolute ? interval.half_width / *absolute : HUGE_VAL);
}

bool PrecisionRule::is_met(const Answer& answer, std::uint64_t count) {
    if (answer.failed != FailedCheck::none || !answer.interval) {
        last_failed_ = count;
        return false;
    }
    // The root of the variance of the variance is twice the relative error of the standard error.
    const double margin = 1 + std::sqrt(answer.variance_of_variance);
    return count >= 2 * last_failed_ && precision_.excess(*answer.interval) * margin <= 1;
}

} // namespace ramify::detail
