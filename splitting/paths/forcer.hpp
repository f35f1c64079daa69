#pragma once

// Runs the instants of a path whose rare outcomes are boosted, and proposes the copies in which they are forced.
//
// An outcome with a boost of B multiplies the factor of its instant by B. The path itself keeps the real law, and
// B - 1 forced copies run beside it for each occurrence that it could expect.

#include "splitting/paths/channel_table.hpp"
#include "splitting/paths/mode_tracker.hpp"
#include "splitting/paths/path_weight.hpp"
#include "splitting/paths/worker.hpp"

#include <vector>

namespace ramify::detail {

/// How a copy's instant departs from that of the path that made it.
struct Intervention {
    struct Draw {
        int index;          // among the draws of the instant
        double value;       // that it gives
        std::uint64_t seed; // of all that follows it
    };

    ProcessRecord* timer = nullptr; // whose timer is made to end at `time`
    Time time = 0;
    std::uint64_t seed = 0;    // if not 0, the instant is seeded with this, so that it can be replayed
    std::vector<Draw> draws{}; // the last one is the copy's own, and the others are its forebears'

    [[nodiscard]] bool is_forced() const { return timer != nullptr || !draws.empty(); }
};

class Forcer final : ForcingHook {
public:
    /// What a path has, beside its marks, to tell how fast its time passes.
    struct Clock {
        double timer_pace = 0; // the sum over the pending timers
        double pace = 0;       // about how many events are to be expected in a unit of time
        int timers = 0;
        int steps_since_look = 0;
        Time last_instant = 0;
        Time next_look = never; // at the ages of the timers
    };

    /// What is saved and restored with a path.
    struct State {
        ModeTracker::State marks;
        Clock clock;
    };

    /// `weight` is that of whichever path is running. `counts` may be null.
    Forcer(Worker& worker, const ForcingPlan& plan, PathWeight& weight, ForcingCounts* counts);

    [[nodiscard]] State state() const { return {modes_.state, path_}; }

    void set_state(const State& state) {
        modes_.state = state.marks;
        path_ = state.clock;
    }

    /// Starts on a new main path, between two instants.
    void begin(std::uint64_t seed);

    /// What came before is left out of the counts.
    void begin_window() { modes_.begin_counting(); }

    /// Gives the draws a fresh seed, after a replay has made them repeat themselves.
    void reseed() { engine_.seed(generator_()); }

    /// The time before `next_event` at which a timer has grown old enough to end a step; or else `next_event`.
    Time step_end(Time next_event) { return path_.next_look < next_event ? look_before(next_event) : next_event; }

    /// Marks the timers that are old at the present time, which `step_end` has given.
    void mark_old_timers();

    /// The process whose old timer has ended the present step, if that timer is not slotted; or null.
    [[nodiscard]] ProcessRecord* aged() const { return is_between_instants() ? aged_ : nullptr; }

    /// The copies in which a rare timer ends after now, and by `until`.
    std::vector<Intervention> force_timers(Time until);

    /// Decides whether the coming instant can be replayed. If so it seeds it, and the caller must take a snapshot.
    bool prepare_replay(Intervention& instant);

    /// Runs an instant, and raises the path's factor with each boost. A forced copy counts for nothing until its own
    /// outcome, which gives it its ticket and may fail to come.
    void run_instant(const Intervention& instant);

    /// Runs a step that leaves marks and makes no copies, as a warm-up does.
    void run_unmeasured_step();

    /// The copies in which a draw of the last instant has a rare outcome.
    std::vector<Intervention> take_forced_draws() { return std::exchange(forced_draws_, {}); }

    /// Ends a step, and gives the least factor that the path's marks ask for.
    double end_step();

    /// False while a process is away from a slow timer without a mark to show it, as one that began there is.
    [[nodiscard]] bool is_at_rest();

    [[nodiscard]] bool is_between_instants() const { return kernel_.state.now != path_.last_instant; }

    ModeTracker& modes() { return modes_; }

    /// These need the counts.
    void count_step(double rule_factor);
    void finish_counts();

    /// Notes that the model has failed. False unless a far tail that was forced can be the cause.
    bool blame_forced_tail();

private:
    double drawn(LawView distribution, std::source_location place, double value) override;
    void cancelled(ProcessRecord& process) override { forget_timer(process); }

    void note_timer(ProcessRecord& process);
    void forget_timer(ProcessRecord& process);
    void end_timer(ProcessRecord& process);
    [[nodiscard]] double timer_boost(const ProcessRecord& process, const ForcedChannel& channel, Time time);
    void propose_timers(int channel, Time time, Time until, std::vector<Intervention>& copies);
    void propose_draws(LawView distribution, ChannelTable::Entry& channel, double emphasis);
    void follow_streak(int number, double chance_of_one, double value, bool is_own_outcome);
    void raise_factor(double rise, bool is_own_outcome);
    Time look_before(Time next_event);
    bool look_at_ages(Time time, bool marks_them);
    [[nodiscard]] int rounded(double mean) { return static_cast<int>(mean + generator_.uniform()); }

    Engine& engine_;
    Core& kernel_;
    ModelProbe& probe_;
    const ForcingPlan& plan_;
    ForcingCounts* counts_;
    ChannelTable channels_;
    ModeTracker modes_;
    double horizon_pace_;            // the horizon counts as one more timer
    std::vector<int> forced_timers_; // channels
    Generator generator_;            // apart from the model's, which replays set back
    PathWeight& weight_;
    Clock path_;

    ProcessRecord* aged_ = nullptr;

    // Of the instant that is running.
    const Intervention* instant_ = nullptr;
    double first_factor_ = 1;
    double replays_per_proposal_ = 0; // 0 unless it can be replayed
    double proposed_ = 0;             // the sum of the rates of its draws so far
    std::uint64_t instants_ = 0;      // this one's number
    int draws_ = 0;
    int home_ = -1; // the channel of the drawn timer that has woken the running process, if one has
    std::size_t replaced_ = 0;
    std::vector<Intervention> forced_draws_;
};

} // namespace ramify::detail
