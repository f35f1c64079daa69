#pragma once

// All that is kept of one measure's scores, for its estimate, its interval and its checks.

#include "splitting/statistics/extremes.hpp"
#include "splitting/statistics/ratio.hpp"

#include <cstddef>
#include <cstdint>

namespace ramify::detail {

/// One measure over some replications. The fourth power of a score of 1e-100 needs a long double.
class Scores {
public:
    /// How many replications are kept for the tail index. A model may have thousands of measures beside the aimed one.
    static constexpr std::size_t extremes_if_aimed = 1024, extremes_if_not_aimed = 32;

    Scores() = default;
    explicit Scores(std::size_t extremes) : extremes_(extremes) {}

    void add(double score, double exposure) {
        bottom_.add(exposure);
        if (score != 0) {
            top_.add(score, exposure);
        }
        has_negative_ = has_negative_ || score < 0 || exposure < 0;
        if (extremes_.add(score, exposure)) [[unlikely]] {
            extremes_.prune(ratio());
        }
    }

    Scores& operator+=(const Scores& other);

    [[nodiscard]] std::uint64_t count() const { return bottom_.count; }
    [[nodiscard]] std::uint64_t nonzero() const { return top_.nonzero; }
    [[nodiscard]] double sum() const { return static_cast<double>(top_.x); }
    [[nodiscard]] double exposure() const { return bottom_.y; }
    [[nodiscard]] const DenominatorSums& denominators() const { return bottom_; }

    /// True if a score or an exposure was below 0.
    [[nodiscard]] bool has_negative() const { return has_negative_; }

    [[nodiscard]] RatioStatistics statistics() const { return ratio_statistics(top_, bottom_); }

    /// The tail index of the residuals. From 0.5 up, their variance is infinite.
    ///
    /// It is 0 if none is larger than the mean score. The least width of an interval allows for such residuals, and
    /// Hill's estimate would take rounding, or the few misses of a nearly sure event, for a heavy tail.
    [[nodiscard]] double tail_index() const;

    /// The number of equal scores that would vary as much.
    [[nodiscard]] double effective_size() const {
        return top_.xx > 0 ? static_cast<double>(top_.x * top_.x / top_.xx) : 0;
    }

    /// The variance of the estimate over its square; infinite without a score.
    [[nodiscard]] double relative_variance() const;

    void fields(auto& io) { io("top", top_)("bottom", bottom_)("extremes", extremes_)("has_negative", has_negative_); }

private:
    [[nodiscard]] double ratio() const { return bottom_.y != 0 ? static_cast<double>(top_.x / bottom_.y) : 0; }

    NumeratorSums<long double> top_;
    DenominatorSums bottom_;
    Extremes extremes_{extremes_if_aimed};
    bool has_negative_ = false;
};

} // namespace ramify::detail
