#include "splitting/pilot/pilot_recorder.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>

namespace ramify::detail {
namespace {

constexpr std::uint64_t stretch_events = 500; // in a long trial, where no warm-up has told us the model's memory
constexpr std::size_t extremes_kept = 32;
constexpr std::size_t ordinary_states_kept = 128;

/// Rounds down to three digits or so, unless it is a small whole number, which bounds the number of cells.
double cell_of(double importance) {
    if (std::abs(importance) < whole_cells && importance == std::floor(importance)) {
        return importance + 0.0;
    }
    constexpr std::uint64_t dropped_bits = (std::uint64_t{1} << 43U) - 1;
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(importance) & ~dropped_bits);
}

template <class Order>
void keep_extreme(std::vector<double>& kept, double value, Order order) {
    if (kept.size() == extremes_kept) {
        if (!order(value, kept.back())) {
            return;
        }
        kept.pop_back();
    }
    kept.insert(std::ranges::upper_bound(kept, value, order), value);
}

} // namespace

void Round::absorb(const Round& other) {
    for (Sample sample : other.samples) {
        sample.stretch += scores.count();
        samples.push_back(sample);
    }
    sample_states.insert(sample_states.end(), other.sample_states.begin(), other.sample_states.end());
    ordinary_states.insert(ordinary_states.end(), other.ordinary_states.begin(), other.ordinary_states.end());
    forcing += other.forcing;
    top_scoring_factor = std::max(top_scoring_factor, other.top_scoring_factor);
    cost += other.cost;
    complete = complete && other.complete;
    scores += other.scores;
    goal_stretches += other.goal_stretches;
    plain_square += other.plain_square;
    main_path_instants += other.main_path_instants;
    for (const auto& [importance, cell] : other.cells) {
        cells[importance] += cell;
    }
    for (const double value : other.highest) {
        keep_extreme(highest, value, std::greater{});
    }
    for (const double value : other.lowest) {
        keep_extreme(lowest, value, std::less{});
    }
}

PilotRecorder::PilotRecorder(Worker& worker, const RecorderOptions& options)
    : probe_(worker.probe()), kernel_(worker.engine().core()), options_(options), steady_(worker.problem().steady()),
      hit_(worker.problem().hit), until_sample_(options.sample_every) {}

void PilotRecorder::begin_window() {
    stretch_end_ = kernel_.state.now + options_.stretch_length;
    exposure_before_ = 0;
    cell_ = &outside_;
    importance_ = never;
    stretch_start_ = kernel_.events;
}

/// Gives the importance.
double PilotRecorder::find_cell() {
    if (const double importance = probe_.importance(); importance != importance_) {
        importance_ = importance;
        cell_ = &cells_[std::bit_cast<std::uint64_t>(cell_of(importance))];
    }
    return importance_;
}

void PilotRecorder::go_on(double factor, bool main_path) {
    if (factor == 1 &&
        (steady_ ? kernel_.state.now >= stretch_end_ : kernel_.events >= stretch_start_ + stretch_events)) {
        end_stretch(false);
    }
    const double importance = find_cell();
    factor_ = factor;
    cell_->visits += 1;
    cell_->weight += kernel_.weight;
    highest_ = std::max(highest_, importance);
    lowest_ = std::min(lowest_, importance);
    round_.main_path_instants += main_path ? 1 : 0;
    if (options_.sample_every != 0) {
        if (main_path && --until_ordinary_ == 0) {
            append_state(round_.ordinary_states);
            const std::size_t kept = round_.ordinary_states.size() / (probe_.features().size() + 1);
            until_ordinary_ = 2 * (std::uint64_t{1} << (4 * kept / ordinary_states_kept)) + 1;
        }
        if (factor > 1 && --until_sample_ == 0) {
            take_sample(factor);
        }
    }
    if (importance >= options_.goal) {
        goal_score_ += kernel_.weight;
    }
}

void PilotRecorder::take_sample(double factor) {
    open_.push_back(round_.samples.size());
    round_.samples.push_back({factor, size_, goal_score_, round_.scores.count()});
    append_state(round_.sample_states);
    // An odd spacing does not lock on to a model that alternates between two kinds of instant.
    until_sample_ = (options_.sample_every << (2 * (round_.samples.size() / options_.most_samples))) | 1U;
}

void PilotRecorder::append_state(std::vector<double>& rows) const {
    rows.push_back(probe_.importance());
    for (std::size_t index = 0; index < probe_.features().size(); ++index) {
        rows.push_back(probe_.observe(index));
    }
}

// Paths run depth first, so all that was scored since a sample was opened belongs to it.
void PilotRecorder::close_samples(std::size_t first) {
    for (; open_.size() > first; open_.pop_back()) {
        Sample& sample = round_.samples[open_.back()];
        sample.score = size_ - sample.score;
        sample.goal_score = goal_score_ - sample.goal_score;
    }
}

void PilotRecorder::end_copy() {
    close_samples(copy_starts_.back());
    copy_starts_.pop_back();
}

void PilotRecorder::end_stretch(bool ends_window) {
    close_samples(0);
    const double exposure = hit_ ? (ends_window ? 1 : 0) : kernel_.sums[probe_.aimed().denominator];
    round_.scores.add(score_, exposure - std::exchange(exposure_before_, exposure));
    round_.goal_stretches += goal_score_ > 0 ? 1 : 0;
    if (highest_ >= lowest_) {
        keep_extreme(round_.highest, cell_of(highest_), std::greater{});
        keep_extreme(round_.lowest, cell_of(lowest_), std::less{});
    }
    score_ = size_ = goal_score_ = 0;
    highest_ = -never;
    lowest_ = never;
    stretch_start_ = kernel_.events;
    stretch_end_ = kernel_.state.now + options_.stretch_length;
}

Round PilotRecorder::finish() {
    for (const auto& [bits, cell] : cells_) {
        round_.cells.emplace(std::bit_cast<double>(bits), cell);
    }
    return std::move(round_);
}

} // namespace ramify::detail
