#pragma once

// The splitting algorithm: it runs a main path and its copies depth first, and tells an observer what they do.

#include "kernel/stratified_redraw.hpp"
#include "splitting/paths/rules.hpp"
#include "splitting/paths/worker.hpp"
#include "splitting/statistics/cost.hpp"
#include "splitting/statistics/leaps.hpp"

#include <algorithm>
#include <memory>
#include <vector>

namespace ramify::detail {

/// What the controller tells an observer. Derive from it and hide the functions that you need.
struct NullObserver {
    /// False lets a run without splitting skip all but the two calls at the ends of the window.
    static constexpr bool follows_instants = true;
    /// True forgoes the lower variance of copies that are spread over the next events.
    static constexpr bool needs_independent_copies = false;

    void begin_window() {}
    void end_window() {}
    /// A path goes on from the end of an instant, after any split there.
    void go_on(double /*factor*/, bool /*main_path*/) {}
    /// The path spent `elapsed` in its last state, and that and the next instant scored `score`; neither is weighted.
    void passed(Time /*elapsed*/, double /*score*/, double /*weight*/) {}
    void begin_copy() {}
    void end_copy() {}
    /// The main path's factor is back at 1, so none of its copies is alive.
    void rest() {}
};

/// Runs replications under a rule. The estimate is unbiased whatever the rule is.
///
/// A path scores with weight 1/factor, and ends when the factor falls below its ticket. When the factor rises from a
/// to b, it gets b/a - 1 copies on average, with tickets spread evenly over (a, b]. The main path's ticket is 0.
template <class Observer>
class Controller {
public:
    Controller(Worker& worker, const PathPlan& plan, Observer& observer)
        : worker_(worker), engine_(worker.engine()), kernel_(engine_.core()), probe_(worker.probe()),
          observer_(observer), rule_(make_rule(plan, probe_)),
          levels_(plan.rest_factor == 1 ? dynamic_cast<const LevelRule*>(rule_.get()) : nullptr), window_(plan.window),
          rest_factor_(plan.rest_factor), hit_(worker.problem().hit), steady_(worker.problem().steady()) {}

    /// Gives up once the replication has run `most_events`.
    Replication run(std::uint64_t seed, std::uint64_t most_events) {
        const Engine::Enter inside{engine_};
        worker_.reset(seed);
        const std::uint64_t first_event = kernel_.events;
        worker_.allow(most_events);
        result_ = {};
        path_ = {};
        forks_.clear();
        const Time start = steady_ ? warm_up() : 0;
        cost_.warm_up_events += kernel_.events - first_event;
        if (result_.completion == Completion::finished) {
            measure_from(start);
        }
        cost_.events += kernel_.events - first_event;
        cost_.time += kernel_.state.now;
        ++cost_.replications;
        return result_;
    }

    [[nodiscard]] const Cost& cost() const { return cost_; }
    [[nodiscard]] const LevelUsage& usage() const { return usage_; }
    [[nodiscard]] const Leaps& leaps() const { return leaps_; }

private:
    struct PathState {
        double factor = 1;
        double ticket = 0;
        double excursion_score = 0; // unweighted, since the factor was last 1
        bool armed = false;
    };

    /// A state from which copies are still to run, and after them the path that reached it.
    struct Fork {
        Fork(Core& kernel, double turn) : timers(kernel, turn) {}

        std::size_t offset = 0; // in lines
        std::size_t bytes = 0;
        PathState path;
        double memory = 0, weight = 0;
        double next_ticket = 0, ticket_step = 0;
        Time time = 0;
        std::uint64_t events = 0;
        double copy_work = 0;
        double score = 0; // of the replication, before the copies
        StratifiedRedraw timers;
    };

    bool out_of_budget() {
        if (const Completion completion = worker_.status(); completion != Completion::finished) [[unlikely]] {
            result_.completion = completion;
            return true;
        }
        return false;
    }

    double read_factor() {
        if (levels_ != nullptr) [[likely]] {
            return levels_->factor(probe_.path());
        }
        if (!rule_) {
            return 1;
        }
        const double factor = rule_->factor(probe_.path());
        checked(factor, factor <= largest_factor, "a rule's factor must be a number up to 1e250");
        return std::max(1.0, rest_factor_ == 1 ? factor : factor / rest_factor_);
    }

    /// Runs plainly until the window opens, and gives the time at which it was due to.
    ///
    /// The window opens and closes at the first instant after its due time with a factor of 1. Every excursion is then
    /// counted whole or not at all, which in the steady state is exact; cutting at fixed times would leave the rare
    /// states early in the window to paths that no run ever sees.
    Time warm_up() {
        const Time start = window_.draw_start(kernel_.generator);
        while (!out_of_budget()) {
            worker_.run_toward(rule_ ? start / 2 : start);
            if (kernel_.state.now >= start / 2 && read_factor() == 1 && kernel_.state.now >= start) {
                break;
            }
        }
        return start;
    }

    void measure_from(Time start) {
        if (!hit_) {
            engine_.clear_measures();
        }
        const std::uint64_t first_event = visit_start_ = kernel_.events;
        events_in_copies_ = 0;
        observer_.begin_window();
        if (steady_) {
            run_paths(start + window_.length / 2);
            result_.early_score = result_.score;
        }
        if (result_.completion == Completion::finished) {
            run_paths(steady_ ? start + window_.length : never);
        }
        end_visit();
        observer_.end_window();
        cost_.plain_events += kernel_.events - first_event - events_in_copies_;
        if (hit_) {
            result_.exposure = 1;
        } else {
            engine_.flush_gauges();
            kernel_.sums[probe_.score_slot()] = result_.score;
            result_.exposure = kernel_.sums[probe_.aimed().denominator];
        }
    }

    /// Runs the main path and all its copies, until it ends or is at rest at `end` or later.
    void run_paths(Time end) {
        if (!Observer::follows_instants && !rule_ && steady_) {
            run_plainly(end);
        } else if (hit_) {
            run_instants<true>(end);
        } else {
            run_instants<false>(end);
        }
    }

    template <bool Hit>
    [[gnu::noinline]] void run_instants(Time end) {
        // The compiler must load members anew after each call into the model, so these are handed down.
        Core& kernel = kernel_;
        ModelProbe& probe = probe_;
        for (;;) {
            if (path_.factor <= 1) {
                path_.excursion_score = steady_ ? 0 : path_.excursion_score;
                if (kernel.state.now >= end) {
                    return;
                }
            }
            if (out_of_budget()) [[unlikely]] {
                return abandon();
            }
            if (step<Hit>(kernel, probe)) {
                continue;
            }
            if (result_.completion != Completion::finished) [[unlikely]] {
                return abandon();
            }
            if (forks_.empty()) {
                return;
            }
            end_copy();
        }
    }

    void run_plainly(Time end) {
        Core& kernel = kernel_;
        while (kernel.state.now < end && !out_of_budget()) {
            if (const Time before = kernel.state.now; probe_.polls()) {
                probe_.score_time(kernel, std::min(kernel.state.calendar.next_time(), probe_.horizon()) - before);
                worker_.advance();
            } else {
                worker_.run_toward(end);
                kernel.sums[time_slot] += kernel.state.now - before;
            }
        }
        result_.score += probe_.take_score(kernel);
    }

    /// Runs one instant of the present path. False if the path ended.
    template <bool Hit>
    bool step(Core& kernel, ModelProbe& probe) {
        CalendarEntry& cause = kernel.state.calendar.next();
        if (cause.due > probe.horizon()) [[unlikely]] {
            end_at_horizon();
            return false;
        }
        const Time elapsed = cause.due - kernel.state.now;
        if constexpr (Hit) {
            kernel.run_instant(cause.due);
            const Trial trial = probe.judge(path_.armed);
            add_score(elapsed, trial == Trial::hit ? kernel.weight : 0);
            if (trial != Trial::going) {
                return false;
            }
        } else {
            probe.score_time(kernel, elapsed * kernel.weight);
            kernel.run_instant(cause.due);
            add_score(elapsed, probe.take_score(kernel));
        }
        if (const double factor = read_factor(); factor != path_.factor) {
            static_cast<ProcessRecord&>(cause).moves_factor = true;
            if (!move_to(factor)) {
                return false;
            }
        }
        observer_.go_on(path_.factor, forks_.empty());
        return true;
    }

    [[gnu::noinline]] void end_at_horizon() {
        const Time elapsed = probe_.horizon() - kernel_.state.now;
        if (!hit_) {
            probe_.score_time(kernel_, elapsed * kernel_.weight);
        }
        worker_.advance(); // fails if no event is pending at all
        kernel_.state.now = probe_.horizon();
        add_score(elapsed, hit_ ? 0 : probe_.take_score(kernel_));
    }

    void add_score(Time elapsed, double weighted) {
        const double score = weighted * path_.factor;
        if (weighted != 0) [[unlikely]] {
            result_.score += weighted;
            result_.plain_square += weighted * (2 * path_.excursion_score + score);
            path_.excursion_score += rule_ ? score : 0;
        }
        observer_.passed(elapsed, score, kernel_.weight);
    }

    /// False if the path ended.
    bool move_to(double factor) {
        if (factor < path_.ticket) {
            return false;
        }
        end_visit();
        const double before = std::exchange(path_.factor, factor);
        kernel_.weight = 1 / factor;
        if (factor > before) {
            const double first_ticket = (2 - kernel_.generator.uniform()) * before;
            return first_ticket > factor || fork(first_ticket, before);
        }
        if (factor == 1) {
            observer_.rest();
        }
        return true;
    }

    /// Saves the state, and goes on as its first copy. False if there is no room.
    bool fork(double first_ticket, double ticket_step) {
        engine_.require_cloneable();
        if (forks_.empty()) {
            kernel_.state.arena.trim();
        }
        const std::span<const std::byte> state = engine_.state();
        const std::size_t offset = forks_.empty() ? 0 : forks_.back().offset + CacheLine::covering(forks_.back().bytes);
        const std::size_t end = offset + CacheLine::covering(state.size());
        std::vector<CacheLine>& snapshots = worker_.snapshots();
        if (end > snapshots.size()) [[unlikely]] {
            const std::size_t most = worker_.problem().snapshot_bytes / sizeof(CacheLine);
            if (end > most) {
                result_.completion = Completion::out_of_memory;
                return false;
            }
            snapshots.resize(std::min(2 * end, most));
        }
        engine_.save(&snapshots[offset]);
        const double turn = Observer::needs_independent_copies ? 0 : ticket_step * kernel_.weight;
        Fork& fork = forks_.emplace_back(kernel_, turn);
        fork.offset = offset;
        fork.bytes = state.size();
        fork.path = path_;
        fork.memory = probe_.path().memory;
        fork.weight = kernel_.weight;
        fork.next_ticket = first_ticket;
        fork.ticket_step = ticket_step;
        fork.time = kernel_.state.now;
        fork.events = kernel_.events;
        fork.score = result_.score;
        fork.copy_work = work_of_copying(state.size(), fork.timers.size());
        cost_.copy_work += work_of_copying(state.size(), 0);
        begin_copy(fork);
        return true;
    }

    void begin_copy(Fork& fork) {
        path_.ticket = fork.next_ticket;
        fork.next_ticket += fork.ticket_step;
        kernel_.on_main_path = false;
        fork.timers.redraw(kernel_);
        ++cost_.copies;
        cost_.copy_work += fork.copy_work;
        observer_.begin_copy();
    }

    /// Goes back to the last fork, for its next copy or for the path that made it.
    void end_copy() {
        end_visit();
        observer_.end_copy();
        Fork& fork = forks_.back();
        cost_.time += kernel_.state.now - fork.time;
        restore(fork);
        if (fork.next_ticket <= path_.factor) {
            begin_copy(fork);
        } else {
            drop_fork();
        }
        observer_.go_on(path_.factor, forks_.empty());
    }

    void restore(const Fork& fork) {
        engine_.require_cloneable();
        engine_.load(std::as_bytes(std::span{worker_.snapshots()}.subspan(fork.offset)).first(fork.bytes));
        path_ = fork.path;
        probe_.path().memory = fork.memory;
        kernel_.weight = fork.weight;
    }

    void drop_fork() {
        const Fork& fork = forks_.back();
        if (fork.path.factor >= Leaps::least_ratio * fork.ticket_step) {
            leaps_.add(fork.path.factor / fork.ticket_step, fork.path.factor, result_.score - fork.score);
        }
        if (forks_.size() == 1) {
            events_in_copies_ += kernel_.events - fork.events;
            kernel_.on_main_path = true;
        }
        forks_.pop_back();
    }

    void abandon() {
        while (!forks_.empty()) {
            observer_.end_copy();
            drop_fork();
        }
    }

    void end_visit() { usage_.add_visit(path_.factor, kernel_.events - std::exchange(visit_start_, kernel_.events)); }

    Worker& worker_;
    Engine& engine_;
    Core& kernel_;
    ModelProbe& probe_;
    Observer& observer_;
    std::unique_ptr<Rule> rule_;
    const LevelRule* levels_; // the same, if its factors need neither a check nor a virtual call
    Window window_;
    double rest_factor_;
    bool hit_, steady_;

    PathState path_;
    std::vector<Fork> forks_;
    Replication result_;
    std::uint64_t visit_start_ = 0, events_in_copies_ = 0;
    Cost cost_;
    LevelUsage usage_;
    Leaps leaps_;
};

} // namespace ramify::detail
