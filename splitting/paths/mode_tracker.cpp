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
    const int packed = (mark.site * 256 + mark.band + 128) * 16 + mark.phase;
    return derive_seed(hash, static_cast<std::uint64_t>(packed));
}

} // namespace

ModeTracker::ModeTracker(const ForcingPlan& plan, ForcingCounts* counts)
    : plan_(plan), modes_{{0, 0}}, counts_(counts), bins_(counts != nullptr ? plan.modes.size() + 1 : 0),
      steps_by_rule_(bins_.size()) {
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
    return live.mark.band != 0 && plan_.sites[static_cast<std::size_t>(live.mark.site)].site.is_timer;
}

void ModeTracker::add(Mark mark, const ProcessRecord& process, int home) {
    if (state.count < most_marks) {
        state.marks[state.count++] = {.mark = mark,
                                      .process = &process,
                                      .process_id = process.id,
                                      .importance_before = std::max(state.bin, plan_.ordinary_importance),
                                      .home = home};
        state.has_changed = true;
    }
}

bool ModeTracker::returns(const ProcessRecord& process, int site) {
    bool was_away = false;
    for (LiveMark& live : std::span{state.marks}.first(state.count)) {
        if (live.process == &process && (live.mark.site == site || live.home == site)) {
            was_away = was_away || (live.is_away && live.mark.band == 0);
            live.is_away = false;
        }
    }
    return was_away;
}

void ModeTracker::end_timer(const ProcessRecord& process) {
    for (LiveMark& live : std::span{state.marks}.first(state.count)) {
        live.is_away = live.is_away && !(live.process == &process && is_old_timer(live));
    }
}

void ModeTracker::age(int site, int band, const ProcessRecord& process) {
    const auto younger = std::ranges::find_if(
        marks(), [&](const LiveMark& live) { return live.process == &process && live.is_away && is_old_timer(live); });
    if (younger == marks().end()) {
        return add({site, band}, process, site);
    }
    if (younger->mark.band >= band) {
        return;
    }
    const State before = state;
    LiveMark older = *younger;
    older.mark.band = band;
    erase(static_cast<std::size_t>(younger - marks().begin()));
    state.marks[state.count++] = older;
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
    std::shift_left(&state.marks[index], state.marks.data() + state.count--, 1);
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
        state.marks[state.count++] = live;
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
    const std::size_t new_marks = state.count - state.settled;
    for (std::size_t index = 0, left = state.count; left != 0; --left) {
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
        if (state.count != state.settled) {
            entered_ = entry_counts(state.mode, new_marks);
        }
        const int before = state.mode;
        const bool has_grown = state.count != state.settled;
        for (stays_in_entered_ = true; (state.mode = find_mode()) < 0; stays_in_entered_ = false) {
            erase(least_important());
        }
        if (state.mode != 0 && state.mode != before && !(has_grown && stays_in_entered_)) {
            // It is no entry if the path is back in the mode that its last mark led to.
            const int led_to = std::exchange(state.marks[state.count - 1].entered_mode, state.mode);
            came_sideways_ = is_counting_ && led_to != state.mode;
        }
        for (; state.settled != state.count; ++state.settled) {
            LiveMark& live = state.marks[state.settled];
            live.entered_mode = state.mode;
            live.steps_left = live.mark.phase != 0 ? lingering_steps(live.mark.phase)
                                                   : plan_.modes[static_cast<std::size_t>(state.mode - 1)].patience;
        }
        state.has_changed = false;
        state.scale =
            state.mode == 0 ? 1 : std::min(state.scale, most_leap / (core().weight * planned_factor(importance)));
    }
    return state.mode == 0 ? 1 : std::max(2.0, state.scale * planned_factor(importance));
}

double ModeTracker::planned_factor(double importance) const {
    return plan_.modes[static_cast<std::size_t>(state.mode - 1)].levels.factor_at(importance);
}

/// Negative if the plan has none.
int ModeTracker::find_mode(std::size_t without) const {
    std::uint64_t hash = 0;
    for (std::size_t index = 0; index < state.count; ++index) {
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
    for (std::size_t index = 0; index < state.count; ++index) {
        const auto [own_worth, own_factor] = merit_of(mode_with(hash_with(0, state.marks[index].mark)));
        const std::tuple merit{merit_of(find_mode(index)), -own_worth, -own_factor};
        least = merit >= best ? index : least;
        best = std::max(best, merit);
    }
    return least;
}

Marks ModeTracker::list() const {
    Marks all(state.count);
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
        if (is_old_timer(marks().back()) && !origin.empty() && find_mode(state.count - 1) >= 0) {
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

void ModeTracker::count_step(double weight, double rule_factor) {
    steps_by_rule_[static_cast<std::size_t>(state.mode)] += weight * rule_factor;
    step_counts().steps += weight;
}

// The score of a step that leaves a new mark belongs to that mark.
void ModeTracker::count_score(double weighted, double weight, double rule_factor) {
    EntryCounts* const entry =
        state.count != state.settled ? entry_counts(state.mode, state.count - state.settled) : nullptr;
    (entry != nullptr ? entry->counts : step_counts()) += {0, std::abs(weighted), 1, weight, weight * rule_factor};
}

void ModeTracker::count_entry(double weight, double rule_factor, double weight_after) {
    if (state.count != state.settled) { // the trial ended in this step
        entered_ = entry_counts(state.mode, state.count - state.settled);
    }
    if (EntryCounts* const entry = std::exchange(entered_, nullptr)) {
        entry->counts.steps += weight;
        ++entry->met;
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
            counts_->mode_steps_by_rule[marks_of(static_cast<int>(mode))] = steps_by_rule_[mode];
        }
    }
}

} // namespace ramify::detail
