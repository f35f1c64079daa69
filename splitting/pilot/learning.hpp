#pragma once

// The rounds in which a factor is learned, from the levels on.

#include "splitting/pilot/adaptation_options.hpp"
#include "splitting/pilot/audit.hpp"
#include "splitting/pilot/climb.hpp"
#include "splitting/pilot/rating.hpp"

namespace ramify::detail {

/// For each observable, whether the pilot must leave it alone.
std::vector<bool> unusable_observables(const ModelProbe& probe, const AdaptationOptions& options);

/// Where a function takes an audit, its rounds force by that audit's plan and add to its evidence. It may be null.
class Learning {
public:
    Learning(Pilot& pilot, const AdaptationOptions& options, const Climb& climb);

    /// For levels that fall short. The highest importance so far stands in for the event, and moves up as the factor is
    /// learned toward it. True if it reached the event.
    bool approach(double frontier, Audit* audit);

    /// Learns for as long as that pays, in rounds from `work` up. `rating` is that of the factor as it stands.
    void improve(const Rating& rating, double work, Audit* audit);

    /// Without forcing.
    [[nodiscard]] PathPlan paths() const;

    [[nodiscard]] const Learner& learner() const { return learner_; }
    [[nodiscard]] bool has_run() const { return has_run_; }

    /// On a round that the factor had not been fitted to.
    [[nodiscard]] const Rating& rating() const { return rating_; }

    /// The same for the levels. None if learning did not begin with them, or had to approach the event.
    [[nodiscard]] std::optional<Rating> rating_of_levels() const;

private:
    Round run_round(double work, double goal, Audit* audit);
    [[nodiscard]] double work_of_run(double work_variance) const;
    [[nodiscard]] bool pays(double correction, double work, const Audit* audit) const;

    Pilot& pilot_;
    const AdaptationOptions& options_;
    double slack_, half_life_;
    Learner learner_;
    bool has_run_ = false;
    Rating rating_;
    std::optional<Rating> first_rating_; // of the levels
};

} // namespace ramify::detail
