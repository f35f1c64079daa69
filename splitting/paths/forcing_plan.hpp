#pragma once

// Which rare outcomes to force, how often, and how many times to oversample what follows them. docs/forcing.md has
// the algorithm.

#include "splitting/paths/channel.hpp"
#include "splitting/paths/factors.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <compare>
#include <map>
#include <string>
#include <vector>

namespace ramify::detail {

/// An outcome is rare if its surprise is at least this, which is a chance of 1 in 20. Ordinary splitting meets the
/// others often enough.
inline constexpr double least_surprise = 3;

/// Each band of a tail is e^2 times rarer than the one before, the best spacing of thresholds in RESTART.
inline constexpr double band_width = 2;

/// Outcomes rarer than the last band, near 1e-88, are not forced.
inline constexpr int most_bands = 100;

/// From 1 up in the upper tail, from -1 down in the lower one, and 0 if the outcome is not rare.
inline int band_of(double surprise) {
    const double size = std::abs(surprise);
    const auto band =
        size >= least_surprise ? std::min<double>(1 + (size - least_surprise) / band_width, most_bands) : 0;
    return static_cast<int>(std::copysign(band, surprise));
}

/// The least surprise in a band, without its sign.
inline double surprise_at(int band) {
    return least_surprise + band_width * (std::abs(band) - 1);
}

struct ForcedChannel {
    Channel channel;

    // For a draw: how often each band is to occur for each draw, and how many of the first bands occur so often that
    // they leave no mark.
    std::vector<double> upper{}, lower{};
    int unmarked = 0;
    bool by_streaks =
        false; // its outcomes are all common, and the bands are those of a streak of like ones in an instant

    // For a timer: how often one is to end for each event, how many are pending on average, how many must be for a
    // window to open or close, and the spacing of the durations if they are slotted.
    double rate = 0, pending = 1;
    int pending_at_rest = 0;
    double slot = 0;
    bool marks_ages = true;

    /// By the name of a member: how many times higher than the group's its boosts are, and the factors of its modes.
    std::map<std::string, double> emphases{};

    void fields(auto& io) {
        io("site", channel)("upper", upper)("lower", lower)("unmarked", unmarked);
        io("rate", rate)("pending", pending)("pending_at_rest", pending_at_rest)("slot", slot);
        io("by_streaks", by_streaks)("marks_ages", marks_ages)("emphases", emphases);
    }
};

/// A rare thing that has happened on a path, and may still have an effect.
struct Mark {
    int channel = 0;
    int band = 0;  // of a draw's outcome; for a timer, 0 if it has ended, and else the band that its age has reached
    int phase = 0; // 0 while its effect can be seen; then it lingers through phases, each longer than the last

    auto operator<=>(const Mark&) const = default;
    void fields(auto& io) { io("site", channel)("band", band)("phase", phase); }
};

/// An effect that cannot be seen, as that of a long packet which is still waiting, may come late. So a mark lingers for
/// 32 steps, and then for eight times as many, as far as the plan has modes for it.
inline int lingering_steps(int phase) {
    return 4 << (3 * phase);
}

using Marks = std::vector<Mark>;

/// The most marks that a path carries.
inline constexpr std::size_t most_marks = 8;

/// The factors for paths with these marks, in the order in which they came.
struct Mode {
    Marks marks;
    Levels levels;
    int patience = INT_MAX; // the steps after which the mark that led here is dropped, whatever its effect
    double worth = 0;       // the share of the score that comes of it, for each time that it is entered

    void fields(auto& io) { io("marks", marks)("levels", levels)("patience", patience)("worth", worth); }
};

struct ForcingPlan {
    std::vector<ForcedChannel> channels;
    std::vector<Mode> modes;        // the path without marks has a factor of 1, and is not among them
    double replayable_share = 0;    // of the instants: these begin with a snapshot, so that their draws can be forced
    double ordinary_importance = 0; // an importance up to this is no effect of a mark

    void fields(auto& io) {
        io("sites", channels)("modes", modes)("replayable_share", replayable_share);
        io("ordinary_importance", ordinary_importance);
    }
};

} // namespace ramify::detail
