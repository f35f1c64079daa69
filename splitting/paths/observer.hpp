#pragma once

// What the controller tells those who follow its paths.

#include <ramify/detail/record.hpp>

namespace ramify::detail {

/// Derive from it and hide the functions that you need.
struct NullObserver {
    /// False lets a run without splitting skip all but the two calls at the ends of the window.
    static constexpr bool follows_instants = true;
    /// True forgoes the lower variance of copies that are spread over the next events.
    static constexpr bool needs_independent_copies = false;

    void begin_window() {}
    void end_window() {}
    /// A path goes on from the end of an instant, after any split there.
    void go_on(double /*factor*/, bool /*main_path*/) {}
    /// The path spent `elapsed` in its last state, and that and the next instant scored `score`; neither is weighted.
    void passed(Time /*elapsed*/, double /*score*/, double /*weight*/) {}
    void begin_copy() {}
    void end_copy() {}
    /// The model is back in the state before an instant, which a forced copy or its maker is about to run.
    void go_back() {}
    /// The main path's factor is back at 1, so none of its copies is alive.
    void rest() {}
};

} // namespace ramify::detail
