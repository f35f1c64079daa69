#pragma once

#include "runner/restart_analysis.hpp"
#include "splitting/cost.hpp"
#include "splitting/scores.hpp"
#include "splitting/worker.hpp"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// For each bin of a quantity, the sums of the weight above it.
class TailSums {
public:
    /// Adds one replication, whose observations weigh `total`.
    void add(const Histogram& histogram, double total);
    TailSums& operator+=(const TailSums& other);

    [[nodiscard]] std::size_t first() const { return first_; }
    [[nodiscard]] const std::vector<NumeratorSums<double>>& points() const { return points_; }

private:
    void cover(std::size_t first, std::size_t end);

    std::size_t first_ = 0;
    std::vector<NumeratorSums<double>> points_;
    NumeratorSums<double> below_; // what every point under `first_` would hold
};

struct MeasureSums {
    NumeratorSums<double> top;
    DenominatorSums bottom;
    TailSums tail;
};

/// Differences between the end and the start of the window. In the steady state they average 0.
struct DriftSums {
    double sum = 0, squares = 0;

    void add(double difference) {
        sum += difference;
        squares += difference * difference;
    }
};

/// All that some replications gave. Summaries of consecutive replications add up.
struct Summary {
    Scores scores;
    double plain_square = 0;
    std::vector<MeasureSums> measures; // as in the catalog; empty for a hit probability
    std::vector<DriftSums> drifts;     // of the score, the importance, and then the observables
    RestartSums restart;
    Cost cost;
    LevelUsage usage;

    Fate fate = Fate::finished;       // of the last replication, which is left out of the sums unless it finished
    std::uint64_t dropped_events = 0; // that it ran

    Summary& operator+=(const Summary& other);
};

} // namespace ramify::detail
