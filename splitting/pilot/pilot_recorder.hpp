#pragma once

// Records what the paths of a pilot round visit and score.

#include "splitting/paths/controller.hpp"
#include "splitting/statistics/scores.hpp"

#include <cstddef>
#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

namespace ramify::detail {

/// Each whole value of the importance below this has a cell of its own. Others are rounded.
inline constexpr std::size_t whole_cells = 4096;

/// What a pilot round saw at one value of the importance.
struct Cell {
    double visits = 0;
    double weight = 0; // the visits, weighted
    double score = 0;
    double hit_weight = 0; // of the visits that were followed by a score

    Cell& operator+=(const Cell& other) {
        visits += other.visits;
        weight += other.weight;
        score += other.score;
        hit_weight += other.hit_weight;
        return *this;
    }
};

/// A state with a factor above 1, and what its path and that path's later copies went on to score.
struct Sample {
    double factor;
    double score;
    double goal_score;
    std::size_t stretch;
};

/// The outcome of a pilot round. A stretch is a piece of a main path with all its copies, long enough to be nearly
/// independent of the next. A state is a row of numbers: the importance, then the features.
struct Round {
    Cost cost;
    bool complete = true;             // no replication was cut short
    Scores scores;                    // by stretch
    std::uint64_t goal_stretches = 0; // that reached the goal
    double top_scoring_factor = 1;    // the greatest of a path that went on to score in its next step
    double plain_square = 0;
    double main_path_instants = 0;
    std::map<double, Cell> cells;
    std::vector<double> highest, lowest; // the most extreme importance of the most extreme stretches
    std::vector<Sample> samples;
    std::vector<double> sample_states, ordinary_states; // the latter are those of main paths
    ForcingCounts forcing;

    void absorb(const Round& other);

    /// The stretches that scored.
    [[nodiscard]] double hits() const { return static_cast<double>(scores.nonzero()); }

    void fields(auto& io) {
        io("cost", cost)("complete", complete)("scores", scores)("goal_stretches", goal_stretches);
        io("top_scoring_factor", top_scoring_factor)("plain_square", plain_square);
        io("main_path_instants", main_path_instants)("cells", cells)("highest", highest)("lowest", lowest);
        io("samples", samples)("sample_states", sample_states)("ordinary_states", ordinary_states)("forcing", forcing);
    }
};

struct RecorderOptions {
    Time stretch_length = 0;
    std::uint64_t sample_every = 0; // instants; 0 for no samples
    std::size_t most_samples = 0;   // beyond these, it samples more thinly
    double goal = never;            // an importance that stands in for the target while that is out of reach
};

/// The observer that turns what the controller reports into a Round.
class PilotRecorder : public NullObserver {
public:
    PilotRecorder(Worker& worker, const RecorderOptions& options);

    void begin_window();
    void end_window() { end_stretch(true); }
    void go_on(double factor, bool main_path);

    void passed(Time /*elapsed*/, double score, double weight) {
        if (score != 0) {
            score_ += score * weight;
            size_ += std::abs(score) * weight;
            cell_->score += std::abs(score) * weight;
            cell_->hit_weight += weight;
            round_.top_scoring_factor = std::max(round_.top_scoring_factor, factor_);
        }
    }

    void begin_copy() { copy_starts_.push_back(open_.size()); }
    void end_copy();
    void go_back() { find_cell(); }
    void rest() { close_samples(0); }

    Round finish();

private:
    double find_cell();
    void take_sample(double factor);
    void append_state(std::vector<double>& rows) const;
    void close_samples(std::size_t first);
    void end_stretch(bool ends_window);

    ModelProbe& probe_;
    Core& kernel_;
    RecorderOptions options_;
    bool steady_, hit_;
    Round round_;

    std::unordered_map<std::uint64_t, Cell> cells_; // by the bits of the value, which need no hashing
    Cell outside_;                                  // for what is scored before a path's first instant
    Cell* cell_ = &outside_;
    double importance_ = never, factor_ = 1;

    Time stretch_end_ = 0;
    std::uint64_t stretch_start_ = 0; // in events
    double score_ = 0, size_ = 0, goal_score_ = 0, exposure_before_ = 0;
    double highest_ = -never, lowest_ = never;

    std::uint64_t until_sample_, until_ordinary_ = 1;
    std::vector<std::size_t> open_, copy_starts_;
};

} // namespace ramify::detail
