#pragma once

// The analysis of RESTART with one threshold, which gives the gain and the best settings from one run's sums.

#include "splitting/statistics/cost.hpp"
#include "splitting/statistics/ratio.hpp"

#include <ramify/detail/record.hpp>
#include <ramify/value.hpp>

namespace ramify::detail {

/// Sums for ter Horst's analysis of RESTART with one threshold. Event B is the main path's entry into the level, an
/// interval [B, D) is one retrial's stay there, and Y is that retrial's unweighted score.
struct RestartSums {
    NumeratorSums<double> entries; // events B in a replication, over its time
    DenominatorSums time;
    double mean_y = 0, mean_y_squared = 0, variance_within = 0; // each summed over the events B
    double time_in_level = 0, time_above_threshold = 0;         // over all retrials

    RestartSums& operator+=(const RestartSums& other);

    void fields(auto& io) {
        io("entries", entries)("time", time)("mean_y", mean_y)("mean_y_squared", mean_y_squared)(
            "variance_within", variance_within)("time_in_level", time_in_level)("time_above_threshold",
                                                                                time_above_threshold);
    }
};

/// Collects RestartSums from what the controller reports.
class RestartRecorder {
public:
    explicit RestartRecorder(RestartSums& sums) : sums_(sums) {}

    void spend(Time elapsed, double score, bool above_threshold) {
        y_ += score;
        sums_.time_in_level += elapsed;
        sums_.time_above_threshold += above_threshold ? elapsed : 0;
    }

    void end_retrial();
    void end_entry();
    void end_replication(Time length);

private:
    RestartSums& sums_;
    double y_ = 0, y_sum_ = 0, y_squares_ = 0, retrials_ = 0, entries_ = 0;
};

/// The quantities of the thesis's chapters 5 and 6, by their names there. Null without a hit.
Value restart_analysis(const RestartSums& sums, double retrials, const Cost& cost);

} // namespace ramify::detail
