#include "splitting/pilot/mode_tree.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace ramify::detail {
namespace {

/// What is taken for the length of a mode that has not been tried.
constexpr double assumed_steps = 10;

StepCounts sum_of(const std::map<double, StepCounts>& bins) {
    StepCounts sum;
    for (const auto& [bin, counts] : bins) {
        sum += counts;
    }
    return sum;
}

/// What more patience than has been tried may add to the length of a mode.
double unseen_steps(const ModeNode& node) {
    return node.outlasting * (node.patience - node.tried_patience) / 2;
}

template <class Map>
const Map::mapped_type& found_or_none(const Map& map, const Marks& marks) {
    static const typename Map::mapped_type none{};
    const auto found = map.find(marks);
    return found != map.end() ? found->second : none;
}

} // namespace

void ModeTree::add(const ForcingCounts& round, bool is_complete) {
    for (const auto& [marks, entry] : round.entries) {
        if (numbers_.emplace(marks, nodes_.size()).second) {
            nodes_.push_back({marks, numbers_.at(entry.from), entry.new_marks, entry.is_old_timer});
        }
    }
    rates_ = {};
    const double unmarked_steps = sum_of(found_or_none(round.bins, {})).steps;
    for (ModeNode& node : nodes_) {
        const EntryCounts& entry = found_or_none(round.entries, node.marks);
        const std::map<double, StepCounts>& bins = found_or_none(round.bins, node.marks);
        const ModeNode& parent = nodes_[node.parent];
        // Early rounds miss the score that only later plans reach, so a round with samples halves their weight.
        const double kept = node.marks.empty() || entry.survivors + entry.counts.hits >= least_samples ? 0.5 : 1;
        node.parent_steps =
            kept * node.parent_steps + parent.factor * sum_of(found_or_none(round.bins, parent.marks)).steps;
        node.side_weight = (node.factor != 0 ? kept : 0.5) * node.side_weight + entry.side_weight;
        node.unmarked_steps = kept * node.unmarked_steps + (node.factor != 0 ? unmarked_steps : 0);
        if (node.factor != 0 && unmarked_steps > 0) {
            node.steps_last_seen = sum_of(bins).steps / unmarked_steps;
        }
        node.entries = (node.entries * kept) += entry.counts * parent.factor;
        node.entries_by_rule = kept * node.entries_by_rule + entry.entries_by_rule * parent.factor;
        // What was seen with less patience is only a part of the mode.
        const bool was_partial = entry.survivors > 0 && node.tried_patience != node.patience;
        const double kept_inside = was_partial ? kept * (1 - std::sqrt(node.outlasting)) : kept;
        node.survivor_weight = kept_inside * node.survivor_weight + entry.survivor_weight * node.factor;
        if (entry.survivors > 0 && is_complete) {
            node.tried_patience = node.patience;
            node.outlasting = std::min(1.0, entry.outlasting_weight / entry.survivor_weight);
        }
        for (auto& [bin, counts] : node.bins) {
            counts = counts * kept_inside;
        }
        for (const auto& [bin, counts] : bins) {
            node.bins[bin] += counts * node.factor;
        }
        std::ranges::copy(found_or_none(round.peaks, node.marks), std::back_inserter(node.peaks));
        std::ranges::sort(node.peaks, std::greater{});
        node.peaks.resize(std::min(node.peaks.size(), enough_peaks));
        node.survivors += entry.survivors;
        node.hits += entry.counts.hits + sum_of(bins).hits;
        node.was_tried = node.was_tried || node.factor != 0;
        derive(node);
        // The steps of a mode that has not been tried are a guess, and have been counted in others.
        rates_ += node.rates;
        rates_.steps -= node.bins.empty() ? node.rates.steps : 0;
    }
    find_shares();
}

// A mode may first have been entered with two marks in one step, though its usual way in is one after the other.
void ModeTree::find_shares() {
    for (ModeNode& node : nodes_) {
        node.own_share = rates_.score > 0 ? node.rates.score / rates_.score : 0;
        node.share = 0;
    }
    for (std::size_t scoring = 0; scoring < nodes_.size(); ++scoring) {
        std::set<std::size_t> passed;
        for (std::vector<std::size_t> open{scoring}; nodes_[scoring].own_share > 0 && !open.empty();) {
            const std::size_t index = open.back();
            open.pop_back();
            if (!passed.insert(index).second) {
                continue;
            }
            ModeNode& node = nodes_[index];
            node.share += nodes_[scoring].own_share;
            open.push_back(node.parent);
            if (node.marks.size() > 1) {
                const auto shorter = numbers_.find({node.marks.begin(), node.marks.end() - 1});
                open.push_back(shorter != numbers_.end() ? shorter->second : 0);
            }
        }
    }
}

// Everything is counted for each entry, so a round in which no path entered the mode takes nothing from it.
void ModeTree::derive(ModeNode& node) const {
    const StepCounts inside = sum_of(node.bins);
    if (node.marks.empty()) {
        node.rates = inside * (inside.steps > 0 ? 1 / inside.steps : 0);
        return;
    }
    const ModeNode& parent = nodes_[node.parent];
    node.rates = node.entries * (node.parent_steps > 0 ? parent.rates.steps / node.parent_steps : 0);
    node.entry_rate = std::exchange(node.rates.steps, 0);
    // By the definition of the bands, this share of the timers lasts into the next.
    const ModeNode* const earlier = earlier_band(node);
    if (earlier != nullptr && node.is_old_timer) {
        node.entry_rate = earlier->entry_rate * std::exp(-band_width);
    }
    node.entry_rate += node.side_weight > 0 ? node.side_weight / node.unmarked_steps : 0;
    if (node.survivor_weight > 0 && inside.steps > 0) {
        node.length = inside.steps / node.survivor_weight + unseen_steps(node);
        // If only copies near the event have entered, their score must not be taken for that of every entry. The entry
        // rate says whether paths with the mode's own factor enter too, and one of those has the weight 1 here.
        const double expected = node.entry_rate * node.factor * node.unmarked_steps;
        node.rates += inside * (node.entry_rate / std::max(node.survivor_weight, std::min(1.0, expected)));
    } else {
        const int phase = node.marks.back().phase;
        node.length = phase != 0 ? lingering_steps(phase) : assumed_steps;
        const ModeNode* const like = node.marks.size() > 1 && earlier == nullptr ? find({node.marks.back()}) : earlier;
        if (like != nullptr && like->tried_patience != 0 && phase == 0) {
            node.length = like->length;
            node.patience = like->patience;
        }
    }
    node.rates.steps = node.entry_rate * node.length;
}

void ModeTree::set_patience(ModeNode& node, int patience) {
    node.length -= unseen_steps(node);
    node.patience = patience;
    node.length += unseen_steps(node);
    node.rates.steps = node.entry_rate * node.length;
}

void ModeTree::expect(const ForcingPlan& plan) {
    for (ModeNode& node : nodes_) {
        node.factor = node.marks.empty() ? 1 : 0;
    }
    for (const Mode& mode : plan.modes) {
        // A mode that has not been met is a later band of an old timer.
        for (Marks earlier = mode.marks; find(mode.marks) == nullptr; earlier = mode.marks) {
            while (find(earlier) == nullptr) {
                --earlier.back().band;
            }
            expect_next_band(numbers_.at(earlier));
        }
        ModeNode& node = nodes_[numbers_.at(mode.marks)];
        node.factor = mode.levels.factors.front();
        set_patience(node, mode.patience);
    }
}

void ModeTree::extend(std::size_t index, double most_steps) {
    ModeNode longer = nodes_[index];
    if (longer.tried_patience != longer.patience || longer.patience > INT_MAX / patience_growth) {
        return;
    }
    set_patience(longer, longer.patience * patience_growth);
    if (longer.outlasting == 0 || longer.length <= most_steps) {
        nodes_[index] = std::move(longer);
    }
}

void ModeTree::expect_next_band(std::size_t index) {
    ModeNode next{.marks = nodes_[index].marks, .parent = nodes_[index].parent, .new_marks = 1, .is_old_timer = true};
    ++next.marks.back().band;
    if (numbers_.emplace(next.marks, nodes_.size()).second) {
        derive(nodes_.emplace_back(std::move(next)));
    }
}

const ModeNode* ModeTree::earlier_band(const ModeNode& node) const {
    Marks marks = node.marks;
    if (marks.empty() || std::abs(marks.back().band) <= 1) {
        return nullptr;
    }
    marks.back().band -= marks.back().band > 0 ? 1 : -1;
    return find(marks);
}

const ModeNode* ModeTree::find(const Marks& marks) const {
    const auto found = numbers_.find(marks);
    return found != numbers_.end() ? &nodes_[found->second] : nullptr;
}

double ModeTree::lift(const ModeNode& node) const {
    const StepCounts inside = sum_of(node.bins);
    return inside.score > 0 ? inside.score / inside.steps / (rates_.score / rates_.steps) : 0;
}

} // namespace ramify::detail
