#pragma once

// The sums that a batch of replications gives. They add up over batches, threads and shards.

#include "splitting/batches/restart_analysis.hpp"
#include "splitting/paths/worker.hpp"
#include "splitting/statistics/cost.hpp"
#include "splitting/statistics/percentile.hpp"
#include "splitting/statistics/score_sample.hpp"
#include "splitting/statistics/scores.hpp"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// For each bin of a quantity, the sums of the weight above it.
class TailSums {
public:
    /// Adds one replication, whose observations weigh `total`.
    void add(Histogram& histogram, double total);
    TailSums& operator+=(const TailSums& other);

    [[nodiscard]] std::size_t first() const { return first_; }
    [[nodiscard]] const std::vector<NumeratorSums<double>>& points() const { return points_; }

    void fields(auto& io) { io("first", first_)("points", points_)("below", below_); }

private:
    void cover(std::size_t first, std::size_t end);

    std::size_t first_ = 0;
    std::vector<NumeratorSums<double>> points_;
    NumeratorSums<double> below_; // what every point under `first_` would hold
};

struct MeasureSums {
    Scores scores{Scores::extremes_if_not_aimed};
    TailSums tail;

    /// From the point under all that was observed to the one above all. `grid` is the quantity's.
    [[nodiscard]] std::vector<TailEstimate> tail_estimates(const TailGrid& grid) const;

    MeasureSums& operator+=(const MeasureSums& other) {
        scores += other.scores;
        tail += other.tail;
        return *this;
    }

    void fields(auto& io) {
        scores.fields(io);
        io("tail", tail);
    }
};

/// Differences between the end and the start of the window. In the steady state they average 0.
struct DriftSums {
    double sum = 0, squares = 0;

    void add(double difference) {
        sum += difference;
        squares += difference * difference;
    }

    DriftSums& operator+=(const DriftSums& other) {
        sum += other.sum;
        squares += other.squares;
        return *this;
    }

    void fields(auto& io) { io("sum", sum)("squares", squares); }
};

/// The first rows of a log, each with the number of its replication in front.
struct LogRows {
    std::vector<std::vector<double>> rows;
    std::uint64_t written = 0;

    void add(const LogEntry& log, std::uint64_t replication);
    LogRows& operator+=(const LogRows& other);

    void fields(auto& io) { io("rows", rows)("written", written); }
};

/// All that some replications gave. Summaries of consecutive replications add up.
struct Summary {
    Scores scores;
    double plain_square = 0;
    std::vector<MeasureSums> measures; // as in the catalog; empty for a hit probability
    std::vector<DriftSums> drifts;     // of the score, the importance, and then the observables
    std::vector<LogRows> logs;         // as in the catalog; empty unless the run is plain
    RestartSums restart;
    ScoreSample sample;
    Cost cost;
    LevelUsage usage;

    Completion completion =
        Completion::finished;         // of the last replication, which is left out of the sums unless it finished
    std::uint64_t dropped_events = 0; // that it ran

    Summary& operator+=(const Summary& other);

    void fields(auto& io) {
        io("scores", scores)("plain_square", plain_square)("measures", measures)("drifts", drifts)("logs", logs)(
            "restart", restart)("cost", cost)("usage", usage)("fate", completion)("dropped_events", dropped_events);
        io("sample", sample);
    }
};

} // namespace ramify::detail
