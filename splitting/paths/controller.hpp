#pragma once

// The splitting algorithm: it runs a main path and its copies depth first, and tells an observer what they do.

#include "kernel/processes/stratified_redraw.hpp"
#include "splitting/paths/forcer.hpp"
#include "splitting/paths/observer.hpp"
#include "splitting/paths/rules.hpp"
#include "splitting/paths/snapshot_stack.hpp"
#include "splitting/paths/worker.hpp"
#include "splitting/statistics/cost.hpp"

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

namespace ramify::detail {

/// Runs replications under a rule. The estimate is unbiased whatever the rule is.
///
/// A path scores with weight 1/factor, and ends when the factor falls below its ticket. When the factor rises from a
/// to b, it gets b/a - 1 copies on average, with tickets spread evenly over (a, b]. The main path's ticket is 0.
/// Under forcing, the factor also rises within an instant, at a boosted outcome, and the copies are those in which the
/// Forcer makes that outcome happen.
template <class Observer>
class Controller {
public:
    /// `counts` is for a pilot that forces.
    Controller(Worker& worker, const PathPlan& plan, Observer& observer, ForcingCounts* counts = nullptr)
        : worker_(worker), engine_(worker.engine()), kernel_(engine_.core()), probe_(worker.probe()),
          snapshots_(worker.snapshots()), observer_(observer), rule_(make_rule(plan, probe_)),
          levels_(plan.rest_factor == 1 ? dynamic_cast<const LevelRule*>(rule_.get()) : nullptr),
          forcer_(plan.forcing ? std::make_unique<Forcer>(worker, *plan.forcing, counts) : nullptr),
          window_(plan.window), rest_factor_(plan.rest_factor), hit_(worker.problem().hit),
          steady_(worker.problem().steady()), mean_time_(worker.problem().mean_time), counts_(counts != nullptr) {}

    /// Gives up once the replication has run `most_events`.
    Replication run(std::uint64_t seed, std::uint64_t most_events) {
        const Engine::Enter inside{engine_};
        reset(seed);
        const std::uint64_t first_event = kernel_.events;
        worker_.allow(most_events);
        result_ = {};
        Time start = 0;
        for (;; reset(seed)) {
            path_ = {};
            start = steady_ ? window_.draw_start(kernel_.generator) : 0;
            const bool has_lasted = forcer_ ? warm_up_with_marks(seed, start) : warm_up(start);
            result_.lead_time += kernel_.state.now;
            if (has_lasted) {
                break;
            }
            cost_.time += kernel_.state.now;
            seed = derive_seed(seed, ++result_.false_starts + 1);
        }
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

    /// Null unless the plan forces.
    [[nodiscard]] Forcer* forcer() const { return forcer_.get(); }

private:
    struct PathState {
        double factor = 1;
        double visit_factor = 1; // the same, but for the boosts within an instant
        double ticket = 0;
        double excursion_score = 0; // unweighted, since the factor was last 1
        double rule_factor = 1;     // at the end of the last instant; only forcing keeps it
        bool armed = false;
    };

    /// A path as it was, to which the controller goes back after each of its copies.
    template <bool Forced>
    class Fork {
    public:
        explicit Fork(Controller& owner)
            : owner_(owner), snapshot_(owner.snapshots_, owner.engine_), path_(owner.path_),
              memory_(owner.probe_.path().memory), weight_(owner.kernel_.weight) {
            owner.cost_.copy_work += work_of_copying(snapshot_.bytes(), 0);
            if constexpr (Forced) {
                forcer_ = owner.forcer_->state();
            }
            if (!snapshot_.is_saved()) [[unlikely]] {
                owner.result_.completion = Completion::out_of_memory;
            }
        }

        [[nodiscard]] std::size_t bytes() const { return snapshot_.bytes(); }

        void restore() const {
            snapshot_.restore(owner_.engine_);
            owner_.path_ = path_;
            owner_.probe_.path().memory = memory_;
            owner_.kernel_.weight = weight_;
            if constexpr (Forced) {
                owner_.forcer_->set_state(forcer_);
            }
        }

    private:
        Controller& owner_;
        SnapshotStack::Entry snapshot_;
        PathState path_;
        double memory_, weight_;
        [[no_unique_address]] std::conditional_t<Forced, Forcer::State, std::monostate> forcer_;
    };

    void reset(std::uint64_t seed) {
        // A long plain path has neither copies nor a start to save on.
        rule_ || forcer_ || !steady_ ? worker_.reset_with_pools(seed) : worker_.reset(seed);
    }

    [[nodiscard]] bool goes_on() const { return result_.completion == Completion::finished; }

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

    /// Runs one instant or more toward `end`. False if the event of a mean time has come.
    bool run_toward(Time end) {
        worker_.run_toward(mean_time_ ? 0 : end);
        return !probe_.is_at_event();
    }

    /// Runs plainly until the window opens, which it is due to at `start`. False as above.
    ///
    /// The window opens and closes at the first instant after its due time with a factor of 1. Every excursion is then
    /// counted whole or not at all, which in the steady state is exact; cutting at fixed times would leave the rare
    /// states early in the window to paths that no run ever sees.
    bool warm_up(Time start) {
        const Time half_way = (window_.delay + start) / 2;
        while (steady_ && !out_of_budget()) {
            if (!run_toward(rule_ ? half_way : start)) {
                return false;
            }
            if (kernel_.state.now >= half_way && read_factor() == 1 && kernel_.state.now >= start) {
                break;
            }
        }
        return true;
    }

    /// The same where marks, too, keep the window shut.
    bool warm_up_with_marks(std::uint64_t seed, Time start) {
        while (kernel_.state.now < window_.delay && !out_of_budget()) {
            if (!run_toward(window_.delay)) {
                return false;
            }
        }
        forcer_->begin(seed);
        while (steady_ && !out_of_budget()) {
            const Time next = kernel_.state.calendar.next_time();
            if (const Time end = forcer_->step_end(next); end < next) {
                kernel_.state.now = end;
                forcer_->mark_old_timers();
            } else if (PathState unused; next != never) {
                forcer_->run_instant(next, {}, unused.factor, unused.ticket);
            } else {
                probe_.fail_out_of_events();
            }
            if (probe_.is_at_event()) {
                return false;
            }
            const double factor = std::max(forcer_->end_step(), read_factor());
            if (factor == 1 && kernel_.state.now >= start && forcer_->is_at_rest()) {
                break;
            }
        }
        kernel_.weight = 1;
        forcer_->begin_window();
        return true;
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
        if (goes_on() && !result_.has_ended) {
            run_paths(steady_ ? start + window_.length : never);
        }
        end_visit();
        observer_.end_window();
        cost_.plain_events += kernel_.events - first_event - events_in_copies_;
        if (hit_) {
            result_.exposure = mean_time_ ? kernel_.state.now : 1;
        } else {
            engine_.flush_gauges();
            kernel_.sums[probe_.score_slot()] = result_.score;
            result_.exposure = kernel_.sums[probe_.aimed().denominator];
        }
    }

    /// Runs the main path and all its copies, until it ends or is at rest at `end` or later.
    void run_paths(Time end) {
        if (forcer_) {
            hit_ ? follow<true, true>(end) : follow<false, true>(end);
        } else if (!Observer::follows_instants && !rule_ && steady_ && !mean_time_) {
            run_plainly(end);
        } else {
            hit_ ? follow<true, false>(end) : follow<false, false>(end);
        }
    }

    /// The same for the present path. Its copies are followed by recursion, which goes as deep as the logarithm of the
    /// factor, since each has a higher ticket than its maker.
    template <bool Hit, bool Forced>
    [[gnu::noinline]] void follow(Time end = never) {
        // The compiler must load members anew after each call into the model, so these are handed down.
        Core& kernel = kernel_;
        ModelProbe& probe = probe_;
        for (bool lives = true; lives;) {
            if (path_.factor <= 1) {
                path_.excursion_score = steady_ ? 0 : path_.excursion_score;
                if (kernel.state.now >= end && (!Forced || forcer_->is_at_rest())) {
                    return;
                }
            }
            if (out_of_budget()) [[unlikely]] {
                return;
            }
            if constexpr (Forced) {
                lives = forced_step<Hit>();
            } else {
                lives = step<Hit>(kernel, probe);
            }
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
            if (probe.is_at_event()) [[unlikely]] {
                result_.has_ended = kernel.on_main_path;
                add_score(elapsed, kernel.weight);
                return false;
            }
            add_score(elapsed, probe.take_score(kernel));
        }
        if (const double factor = read_factor(); factor != path_.factor) {
            static_cast<ProcessRecord&>(cause).moves_factor = true;
            if (!move_to<Hit, false>(factor)) {
                return false;
            }
        }
        observer_.go_on(path_.factor, kernel.on_main_path);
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
    template <bool Hit, bool Forced>
    bool move_to(double factor) {
        if (factor < path_.ticket) {
            return false;
        }
        end_visit();
        const double before = std::exchange(path_.factor, factor);
        path_.visit_factor = factor;
        kernel_.weight = 1 / factor;
        if (factor > before) {
            const double first_ticket = (2 - kernel_.generator.uniform()) * before;
            return first_ticket > factor || split<Hit, Forced>(first_ticket, before);
        }
        if (factor == 1) {
            observer_.rest();
        }
        return true;
    }

    /// Runs the copies of the present path. False if the replication had to be given up.
    template <bool Hit, bool Forced>
    [[gnu::noinline]] bool split(double first_ticket, double ticket_step) {
        const Fork<Forced> fork{*this};
        StratifiedRedraw timers{kernel_, observer_.needs_independent_copies ? 0 : ticket_step * kernel_.weight,
                                Forced ? forcer_->aged() : nullptr};
        const double copy_work = work_of_copying(fork.bytes(), timers.size());
        for (double ticket = first_ticket; ticket <= path_.factor && goes_on(); ticket += ticket_step) {
            path_.ticket = ticket;
            timers.redraw(kernel_);
            run_copy(copy_work, [this] {
                observer_.go_on(path_.factor, false);
                follow<Hit, Forced>();
            });
            fork.restore();
        }
        return goes_on();
    }

    /// The caller then restores the path that made the copy.
    void run_copy(double copy_work, auto run) {
        const bool from_main_path = std::exchange(kernel_.on_main_path, false);
        const std::uint64_t first_event = kernel_.events;
        const Time start = kernel_.state.now;
        ++cost_.copies;
        cost_.copy_work += copy_work;
        observer_.begin_copy();
        run();
        end_visit();
        observer_.end_copy();
        cost_.time += kernel_.state.now - start;
        events_in_copies_ += from_main_path ? kernel_.events - first_event : 0;
        kernel_.on_main_path = from_main_path;
    }

    // These are in forced_steps.hpp. Those that give a truth value give false if the path ended.
    template <bool Hit>
    bool forced_step();
    template <bool Hit>
    bool force_timers(Time until);
    template <bool Hit>
    bool forced_instant(Intervention instant, const Fork<true>* before);
    template <bool Hit>
    bool force_draws(const Fork<true>& before);
    template <bool Hit>
    void run_forced_copy(const Intervention& instant, const Fork<true>* before);
    template <bool Hit>
    bool end_forced_step(double rule_factor);
    void score_forced(Time elapsed, double weighted);

    void end_visit() {
        usage_.add_visit(path_.visit_factor, kernel_.events - std::exchange(visit_start_, kernel_.events));
    }

    Worker& worker_;
    Engine& engine_;
    Core& kernel_;
    ModelProbe& probe_;
    SnapshotStack& snapshots_;
    Observer& observer_;
    std::unique_ptr<Rule> rule_;
    const LevelRule* levels_; // the same, if its factors need neither a check nor a virtual call
    std::unique_ptr<Forcer> forcer_;
    Window window_;
    double rest_factor_;
    bool hit_, steady_, mean_time_, counts_;

    PathState path_;
    Replication result_;
    std::uint64_t visit_start_ = 0, events_in_copies_ = 0;
    Cost cost_;
    LevelUsage usage_;
};

} // namespace ramify::detail

#include "splitting/paths/forced_steps.hpp" // NOLINT(misc-header-include-cycle): either header brings the whole class
