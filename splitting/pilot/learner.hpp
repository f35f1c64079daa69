#pragma once

// Fits a learned factor to the samples of one round after another.

#include "splitting/paths/model_probe.hpp"
#include "splitting/pilot/pilot_recorder.hpp"

#include <cstddef>
#include <vector>

namespace ramify::detail {

/// A factor that improves from round to round.
///
/// The best factor is proportional to h(x), the score still to come from state x. A path at x scores h(x) / factor(x)
/// on average, so a regression of the sampled scores on the observables measures the factor's own error.
///
/// Where two ways compete, such a fit leans toward one, the next round meets the other less, and the next fit leans
/// further. So a second fit, the guard, leaves out the model's observables, and the factor never falls far below it.
/// Both fits can lose a way that a round has missed, so nor does it fall far below the levels that it began with.
class Learner {
public:
    Learner() = default;

    /// Starts from `levels` of the importance. `unusable` has a flag for each observable.
    Learner(const ModelProbe& probe, std::vector<bool> unusable, const Levels& levels);

    /// Takes in a round that ran with `factor()`. The last correction is dropped unless it predicts this round's scores
    /// better. Returns the size of a new one: its standard deviation over the samples, in the logarithm.
    double improve(const Round& round);

    /// The same toward the round's goal. The goal moves on, so no later round can judge the correction.
    double improve_toward_goal(const Round& round);

    /// Drops the last correction, which no round has judged yet.
    void retract() { fit_ = judged_; }

    /// Continues the factor from importance `from` to `to`, by the frequencies that `round` found there.
    void extend(const Round& round, double from, double to);

    [[nodiscard]] LearnedFactor factor() const;

    /// How much better than the first levels the factor predicted the last round: the rise in the log-likelihood for
    /// each unit of the score. With a gain of g, the levels have about exp(2g) times the variance.
    [[nodiscard]] double gain() const { return gain_; }

    /// Takes over the fit of a like problem, and keeps its own levels. False unless both are over the same observables.
    bool start_from(const Learner& other);

    void fields(auto& io) {
        io("no_terms", no_terms_)("unusable", unusable_)("first", first_);
        io("fit", fit_)("judged", judged_)("gain", gain_)("is_corrected", is_corrected_);
    }

private:
    /// Both branches predict the same mean score.
    struct Fitted {
        LogLinearBranch full, guard;
        double log_ceiling = 0;

        [[nodiscard]] bool needs_guard() const;
        void lower(double log_ratio);

        void fields(auto& io) { io("full", full)("guard", guard)("log_ceiling", log_ceiling); }
    };

    class Samples;

    double refit(const Samples& samples);
    void correct(LogLinearBranch& branch, const Samples& samples, bool is_guard) const;

    std::vector<Term> no_terms_; // one for each column of a state, as a branch has; without knots while it is unused
    std::vector<bool> unusable_;
    LogLinearBranch first_;
    Fitted fit_, judged_; // with the last correction and without it
    double gain_ = 0;
    bool is_corrected_ = false; // else the factor is the levels
};

} // namespace ramify::detail
