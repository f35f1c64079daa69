#pragma once

// Looks for ways to the event that the importance function hardly samples.

#include "splitting/pilot/profile.hpp"

#include <vector>

namespace ramify::detail {

/// A way to the event along one observable, which the importance function hardly sees.
struct SideRoute {
    Indicator indicator;
    Levels levels;        // its own factors
    double estimate;      // of the measure, from that way alone; good to a factor of about 2
    double undersampled;  // how many times lower the importance function's factor is where it scores
    double declared_hits; // what that factor can expect of it, for each unit of exposure

    void fields(auto& io) {
        io("indicator", indicator)("levels", levels)("estimate", estimate)("undersampled", undersampled)(
            "declared_hits", declared_hits);
    }
};

/// Follows each part of a composite importance function on its own.
///
/// A function such as "the number of failed machines" favours the kind that fails most often. If a few failures of a
/// reliable kind also bring the system down, no run would meet them, and the interval would be narrow and wrong.
/// `declared` is the profile of the importance function.
std::vector<SideRoute> scout(Pilot& pilot, Window window, const Profile& declared, const std::vector<bool>& unusable);

} // namespace ramify::detail
