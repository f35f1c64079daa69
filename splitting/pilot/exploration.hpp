#pragma once

// Iterative subset exploration, as Akyamaç and Townsend describe it: each round splits by the frequencies found so
// far, and so sees further. The methods with thresholds place theirs by it.

#include "splitting/pilot/pilot.hpp"
#include "splitting/pilot/profile.hpp"
#include "splitting/pilot/rating.hpp"

namespace ramify::detail {

class Exploration {
public:
    /// Those `by_subset` are less the excess work.
    enum class Factors : std::uint8_t { by_subset, by_tail };

    /// Explores until the target is covered or the budget is gone, over the window of `plain`. The first step tries the
    /// factors of a like problem.
    Exploration(Pilot& pilot, PathPlan plain, Factors factors, const Chart& like);

    [[nodiscard]] const Profile& profile() const { return profile_; }
    [[nodiscard]] const Chart& chart() const { return chart_; }

    /// Of the last round.
    [[nodiscard]] const Rating& rating() const { return rating_; }

private:
    [[nodiscard]] Round run_round(const Levels& levels, double work);
    void refit(const Round& round);

    Pilot& pilot_;
    PathPlan plan_;
    bool by_subset_;
    Profile profile_;
    Chart chart_;
    Rating rating_;
};

} // namespace ramify::detail
