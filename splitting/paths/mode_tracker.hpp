#pragma once

// Follows the marks that rare outcomes leave on a path, and gives the factor of the mode that they make.
//
// This is how a run sees state that the model does not declare. A mark lasts while its process is away from the
// channel, as a failed unit or a bursting source is, or while the importance stays above what it was.

#include "splitting/paths/forcing_counts.hpp"

#include <ramify/detail/record.hpp>

#include <boost/container/static_vector.hpp>

#include <span>
#include <unordered_map>

namespace ramify::detail {

class ModeTracker {
public:
    struct LiveMark {
        Mark mark;
        int steps_left = 0; // of its phase
        const ProcessRecord* process = nullptr;
        std::uint64_t process_id = 0;
        double importance_before = 0;
        int entered_mode = 0;
        int home = 0; // the channel of the timer that the process had waited for; for a draw, else its own
        const char* process_name = nullptr;
        double emphasis = 1;
        bool has_scored = false;
        bool is_away = true; // its process has been back at neither channel; or the old timer is still pending
    };

    /// What is saved and restored with a path.
    struct State {
        boost::container::static_vector<LiveMark, most_marks> marks;
        std::size_t settled = 0; // the marks after these have come in the present step
        bool has_changed = false;
        int mode = 0;
        double scale = 1;    // of the factors of its modes, until it has no marks
        double emphasis = 1; // the product over its marks
        double bin = 0;      // of the importance, at the end of the last step
    };

    /// `counts` may be null.
    ModeTracker(const ForcingPlan& plan, ForcingCounts* counts);

    State state;

    void add(Mark mark, const ProcessRecord& process, int home, double emphasis);

    /// The same for a streak, whose mark of an earlier band in this step it replaces.
    void deepen(Mark mark, const ProcessRecord& process, int home, double emphasis);

    /// `process` draws or starts a timer at `channel`. True if that ends its time away.
    bool returns(const ProcessRecord& process, int channel);

    /// The timer of `process` has ended or is gone.
    void end_timer(const ProcessRecord& process);

    /// The pending timer of `process` has reached `band`.
    void age(int channel, int band, const ProcessRecord& process, double emphasis);

    /// Ends the marks whose effect is over, and gives the factor of the mode.
    double end_step(double importance);

    // These fill the counts. `rule_factor` is what the rule gave at the end of the last instant.

    void begin_counting() { is_counting_ = counts_ != nullptr; }
    void pause_counting() { is_counting_ = false; }
    void count_step(double weight);
    void count_score(double weighted, double weight, double rule_factor);
    /// Call after each step. `weight` is the path's in the step, and `weight_after` is 0 if it has ended.
    void count_entry(double weight, double rule_factor, double weight_after);
    void finish_counts();

    /// By the channel and the name of the process.
    using Members = std::map<std::pair<int, const char*>, MemberCounts>;
    [[nodiscard]] const Members& members() const { return members_; }

    [[nodiscard]] std::span<const LiveMark> marks() const { return {state.marks.data(), state.marks.size()}; }

private:
    [[nodiscard]] bool is_old_timer(const LiveMark& live) const;
    [[nodiscard]] double planned_factor(double importance) const;
    [[nodiscard]] Marks list() const;
    [[nodiscard]] int find_mode(std::size_t without = most_marks) const;
    [[nodiscard]] int mode_with(std::uint64_t hash) const;
    [[nodiscard]] std::size_t least_important() const;
    [[nodiscard]] const Marks& marks_of(int mode) const;
    void erase(std::size_t index);
    void linger(std::size_t index);
    void give_up(std::size_t index);
    EntryCounts* entry_counts(int from, std::size_t new_marks);
    StepCounts& step_counts();

    const ForcingPlan& plan_;
    std::unordered_map<std::uint64_t, int> modes_; // by a hash of their marks; 0 is the path without marks

    ForcingCounts* counts_;
    bool is_counting_ = false;
    std::vector<std::map<double, StepCounts>> bins_; // by mode
    Members members_;
    EntryCounts* entered_ = nullptr; // in the present step
    bool stays_in_entered_ = false, came_sideways_ = false;
};

} // namespace ramify::detail
