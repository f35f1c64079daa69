#pragma once

// Fits a learned factor to the samples of one round after another.

#include "splitting/paths/model_probe.hpp"
#include "splitting/pilot/pilot_recorder.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace ramify::detail {

/// A factor that improves from round to round.
///
/// The best factor is proportional to h(x), the score still to come from state x. A path at x scores h(x) / factor(x)
/// on average, so a regression of the sampled scores on the observables measures the factor's own error.
class Learner {
public:
    Learner() = default;

    /// Starts from `levels` of the importance. `unusable` has a flag for each observable.
    Learner(const ModelProbe& probe, std::vector<bool> unusable, const Levels& levels);

    /// Corrects the factor toward the target, or toward the round's goal. Returns the size of the correction: its
    /// standard deviation over the samples, in the logarithm.
    double improve(const Round& round, bool toward_goal);

    /// Continues the factor from importance `from` to `to`, by the frequencies that `round` found there.
    void extend(const Round& round, double from, double to);

    [[nodiscard]] LearnedFactor factor() const;

    /// True if both are over the same observables.
    [[nodiscard]] bool is_like(const Learner& other) const;

    void fields(auto& io) {
        std::vector branches{branch_}; // the format has room for several
        io("no_terms", no_terms_)("routes", branches)("unusable", unusable_)("log_ceiling", log_ceiling_);
        branch_ = branches.at(0);
    }

private:
    using State = std::span<const double>;

    [[nodiscard]] State row(const std::vector<double>& rows, std::size_t index) const;
    [[nodiscard]] double log_factor_at(State state) const;
    void correct(const Round& round, const std::vector<double>& responses);
    void lower(double log_ratio);
    void rescale(const Round& round, const std::vector<double>& responses, double log_excess);

    std::vector<Term> no_terms_; // one for each column of a state, as a branch has; without knots while it is unused
    LogLinearBranch branch_;
    std::vector<bool> unusable_;
    double log_ceiling_ = 0;
};

} // namespace ramify::detail
