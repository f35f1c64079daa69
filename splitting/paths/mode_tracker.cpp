#include "splitting/paths/mode_tracker.hpp"

#include <ramify/detail/core.hpp>

#include <algorithm>

namespace ramify::detail {
namespace {

/// Its 7e7 steps are more than a pilot can follow.
constexpr int last_phase = 8;

/// A mode's factor rests on how often the pilot saw it entered, which from a few paths of slight weight can be millions
/// of times too low. So a path that enters gets at most this many copies, and not so many that its replication is lost.
constexpr double most_leap = 256;

/// Bounds the memory of a pilot in which rare outcomes come in ever new combinations.
constexpr std::size_t most_entries_counted = 4096;

std::uint64_t hash_with(std::uint64_t hash, const Mark& mark) {
    const int packed = (mark.channel * 256 + mark.band + 128) * 16 + mark.phase;
    return derive_seed(hash, static_cast<std::uint64_t>(packed));
}

} // namespace

ModeTracker::ModeTracker(const ForcingPlan& plan, ForcingCounts* counts)
    : plan_(plan), modes_{{0, 0}}, counts_(counts), bins_(counts != nullptr ? plan.modes.size() + 1 : 0) {
    int number = 0;
    for (const Mode& mode : plan.modes) {
        std::uint64_t hash = 0;
        for (const Mark& mark : mode.marks) {
            hash = hash_with(hash, mark);
        }
        modes_.emplace(hash, ++number);
    }
}

bool ModeTracker::is_old_timer(const LiveMark& live) const {
    return live.mark.band != 0 && plan_.channels[static_cast<std::size_t>(live.mark.channel)].channel.is_timer;
}

void ModeTracker::add(Mark mark, const ProcessRecord& process, int home, double emphasis) {
    if (is_counting_) {
        ++members_[{mark.channel, process.name}].marks;
    }
    if (state.marks.size() < most_marks) {
        state.marks.push_back({.mark = mark,
                               .process = &process,
                               .process_id = process.id,
                               .importance_before = std::max(state.bin, plan_.ordinary_importance),
                               .home = home,
                               .process_name = process.name,
                               .emphasis = emphasis});
        state.has_changed = true;
    }
}

void ModeTracker::deepen(Mark mark, const ProcessRecord& process, int home, double emphasis) {
    if (state.marks.size() == state.settled || state.marks.back().mark.channel != mark.channel) {
        return add(mark, process, home, emphasis);
    }
    state.marks.back().mark.band = std::max(state.marks.back().mark.band, mark.band);
}

bool ModeTracker::returns(const ProcessRecord& process, int channel) {
    bool was_away = false;
    for (LiveMark& live : state.marks) {
        if (live.process == &process && (live.mark.channel == channel || live.home == channel)) {
            was_away = was_away || (live.is_away && live.mark.band == 0);
            live.is_away = false;
        }
    }
    return was_away;
}

void ModeTracker::end_timer(const ProcessRecord& process) {
    for (LiveMark& live : state.marks) {
        live.is_away = live.is_away && !(live.process == &process && is_old_timer(live));
    }
}

void ModeTracker::age(int channel, int band, const ProcessRecord& process, double emphasis) {
    const auto younger = std::ranges::find_if(
        marks(), [&](const LiveMark& live) { return live.process == &process && live.is_away && is_old_timer(live); });
    if (younger == marks().end()) {
        return add({channel, band}, process, channel, emphasis);
    }
    if (younger->mark.band >= band) {
        return;
    }
    const State before = state;
    LiveMark older = *younger;
    older.mark.band = band;
    erase(static_cast<std::size_t>(younger - marks().begin()));
    state.marks.push_back(older);
    // Where the plan has no mode for the later band, the earlier one stays.
    if (find_mode() < 0) {
        const double weight = core().weight;
        if (EntryCounts* const entry = entry_counts(before.mode, 1)) {
            entry->counts.steps += weight;
        }
        state = before;
    }
}

void ModeTracker::erase(std::size_t index) {
    state.marks.erase(state.marks.begin() + static_cast<std::ptrdiff_t>(index));
    state.settled -= index < state.settled ? 1 : 0;
    state.has_changed = true;
}

/// Moves a mark to its next phase, and to the end of the list.
void ModeTracker::linger(std::size_t index) {
    LiveMark live = state.marks[index];
    erase(index);
    // What an old timer brings about, it brings about while it is pending.
    if (live.mark.phase < last_phase && !is_old_timer(live)) {
        ++live.mark.phase;
        state.marks.push_back(live);
    }
}

void ModeTracker::give_up(std::size_t index) {
    if (is_counting_) {
        if (const auto entry = counts_->entries.find(marks_of(state.marks[index].entered_mode));
            entry != counts_->entries.end()) {
            entry->second.outlasting_weight += core().weight;
        }
    }
    erase(index);
}

double ModeTracker::end_step(double importance) {
    state.bin = bin_of(importance);
    const std::size_t new_marks = state.marks.size() - state.settled;
    for (std::size_t index = 0, left = state.marks.size(); left != 0; --left) {
        LiveMark& live = state.marks[index];
        const bool is_seen =
            (live.is_away && live.process->id == live.process_id) || state.bin > live.importance_before;
        const bool is_due = index < state.settled && --live.steps_left <= 0;
        if (live.mark.phase == 0 ? !is_seen : is_due) {
            linger(index);
        } else if (is_due) {
            give_up(index);
        } else {
            ++index;
        }
    }
    if (state.has_changed) {
        if (state.marks.size() != state.settled) {
            entered_ = entry_counts(state.mode, new_marks);
        }
        const int before = state.mode;
        const bool has_grown = state.marks.size() != state.settled;
        for (stays_in_entered_ = true; (state.mode = find_mode()) < 0; stays_in_entered_ = false) {
            erase(least_important());
        }
        if (state.mode != 0 && state.mode != before && !(has_grown && stays_in_entered_)) {
            // It is no entry if the path is back in the mode that its last mark led to.
            const int led_to = std::exchange(state.marks.back().entered_mode, state.mode);
            came_sideways_ = is_counting_ && led_to != state.mode;
        }
        for (; state.settled != state.marks.size(); ++state.settled) {
            LiveMark& live = state.marks[state.settled];
            live.entered_mode = state.mode;
            live.steps_left = live.mark.phase != 0 ? lingering_steps(live.mark.phase)
                                                   : plan_.modes[static_cast<std::size_t>(state.mode - 1)].patience;
        }
        state.has_changed = false;
        state.emphasis = 1;
        for (const LiveMark& live : state.marks) {
            state.emphasis *= live.emphasis;
        }
        state.scale =
            state.mode == 0 ? 1 : std::min(state.scale, most_leap / (core().weight * planned_factor(importance)));
    }
    return state.mode == 0 ? 1 : std::max(2.0, state.scale * planned_factor(importance));
}

double ModeTracker::planned_factor(double importance) const {
    return state.emphasis * plan_.modes[static_cast<std::size_t>(state.mode - 1)].levels.factor_at(importance);
}

/// Negative if the plan has none.
int ModeTracker::find_mode(std::size_t without) const {
    std::uint64_t hash = 0;
    for (std::size_t index = 0; index < state.marks.size(); ++index) {
        hash = index != without ? hash_with(hash, state.marks[index].mark) : hash;
    }
    return mode_with(hash);
}

int ModeTracker::mode_with(std::uint64_t hash) const {
    const auto found = modes_.find(hash);
    return found != modes_.end() ? found->second : -1;
}

/// The mark to forget when the plan has no mode for all of them: the one that leaves the best mode, or else the one
/// with the poorest mode of its own. The factor only breaks ties, since it can be high for no reason but rarity.
std::size_t ModeTracker::least_important() const {
    const auto merit_of = [&](int number) {
        const Mode* const mode = number > 0 ? &plan_.modes[static_cast<std::size_t>(number - 1)] : nullptr;
        return mode != nullptr ? std::pair{mode->worth, mode->levels.factors.front()} : std::pair{0.0, number + 1.0};
    };
    std::size_t least = 0;
    std::tuple best{std::pair{-1.0, 0.0}, 0.0, 0.0};
    for (std::size_t index = 0; index < state.marks.size(); ++index) {
        const auto [own_worth, own_factor] = merit_of(mode_with(hash_with(0, state.marks[index].mark)));
        const std::tuple merit{merit_of(find_mode(index)), -own_worth, -own_factor};
        least = merit >= best ? index : least;
        best = std::max(best, merit);
    }
    return least;
}

Marks ModeTracker::list() const {
    Marks all(state.marks.size());
    std::ranges::transform(marks(), all.begin(), &LiveMark::mark);
    return all;
}

const Marks& ModeTracker::marks_of(int mode) const {
    static const Marks none;
    return mode == 0 ? none : plan_.modes[static_cast<std::size_t>(mode - 1)].marks;
}

EntryCounts* ModeTracker::entry_counts(int from, std::size_t new_marks) {
    if (!is_counting_) {
        return nullptr;
    }
    Marks key = list();
    auto found = counts_->entries.find(key);
    if (found == counts_->entries.end()) {
        if (counts_->entries.size() >= most_entries_counted + plan_.modes.size() && find_mode() < 0) {
            return nullptr;
        }
        const auto fresh = static_cast<int>(std::min(new_marks, key.size()));
        // All bands of an old timer count from the mode without it.
        Marks origin = marks_of(from);
        if (is_old_timer(marks().back()) && !origin.empty() && find_mode(state.marks.size() - 1) >= 0) {
            origin.assign(key.begin(), key.end() - 1);
        }
        found =
            counts_->entries.emplace(std::move(key), EntryCounts{origin, fresh, is_old_timer(marks().back())}).first;
    }
    return &found->second;
}

StepCounts& ModeTracker::step_counts() {
    return bins_[static_cast<std::size_t>(state.mode)][state.bin];
}

void ModeTracker::count_step(double weight) {
    step_counts().steps += weight;
}

// The score of a step that leaves a new mark belongs to that mark.
void ModeTracker::count_score(double weighted, double weight, double rule_factor) {
    EntryCounts* const entry =
        state.marks.size() != state.settled ? entry_counts(state.mode, state.marks.size() - state.settled) : nullptr;
    (entry != nullptr ? entry->counts : step_counts()) += {0, std::abs(weighted), 1, weight, weight * rule_factor};
    for (LiveMark& live : state.marks) {
        members_[{live.mark.channel, live.process_name}] +=
            {.score = std::abs(weighted), .scoring_marks = std::exchange(live.has_scored, true) ? 0.0 : 1.0};
    }
}

void ModeTracker::count_entry(double weight, double rule_factor, double weight_after) {
    if (state.marks.size() != state.settled) { // the trial ended in this step
        entered_ = entry_counts(state.mode, state.marks.size() - state.settled);
    }
    if (EntryCounts* const entry = std::exchange(entered_, nullptr)) {
        entry->counts.steps += weight;
        entry->entries_by_rule += weight * rule_factor;
        if (weight_after != 0 && stays_in_entered_) {
            ++entry->survivors;
            entry->survivor_weight += std::max(weight, weight_after);
        }
    }
    if (std::exchange(came_sideways_, false) && weight_after != 0) {
        EntryCounts& entry = counts_->entries[marks_of(state.mode)];
        ++entry.survivors;
        entry.survivor_weight += std::max(weight, weight_after);
        entry.side_weight += std::max(weight, weight_after);
    }
}

void ModeTracker::finish_counts() {
    for (std::size_t mode = 0; mode < bins_.size(); ++mode) {
        if (!bins_[mode].empty()) {
            counts_->peaks[marks_of(static_cast<int>(mode))] = {bins_[mode].rbegin()->first};
            counts_->bins[marks_of(static_cast<int>(mode))] = std::move(bins_[mode]);
        }
    }
}

} // namespace ramify::detail
