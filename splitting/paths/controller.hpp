#pragma once

// The splitting algorithm: it runs a main path and its copies depth first, and tells an observer what they do.

#include "kernel/processes/stratified_redraw.hpp"
#include "splitting/paths/forcer.hpp"
#include "splitting/paths/observer.hpp"
#include "splitting/paths/path_weight.hpp"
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
/// When a path's factor rises from a to b, it gets b/a - 1 copies on average, with tickets spread evenly over (a, b].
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
          forcer_(plan.forcing ? std::make_unique<Forcer>(worker, *plan.forcing, path_.weight, counts) : nullptr),
          window_(plan.window), rest_factor_(plan.rest_factor), hit_(worker.problem().hit),
          steady_(worker.problem().steady()), mean_time_(worker.problem().mean_time), counts_(counts != nullptr) {}

    /// Gives up once the replication has run `most_events`, or its copies have taken `most_copy_work` to make.
    Replication run(std::uint64_t seed, std::uint64_t most_events, double most_copy_work = HUGE_VAL) {
        last_copy_work_ = cost_.copy_work + most_copy_work;
        const Engine::Enter inside{engine_};
        reset(seed);
        const std::uint64_t first_event = kernel_.events;
        worker_.allow(most_events);
        result_ = {};
        Time start = 0;
        for (;; reset(seed)) {
            path_ = {PathWeight{kernel_}};
            start = steady_ ? window_.draw_start(kernel_.generator) : 0;
            const bool has_lasted = warm_up(seed, start);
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
        PathWeight weight;
        double visit_factor = 1;    // its factor, but for the boosts within an instant
        double excursion_score = 0; // unweighted, since the factor was last 1
        double rule_factor = 1;     // at the end of the last instant
        bool armed = false;
    };

    struct PlainInstant {
        Time time;
    };

    template <bool Forced>
    using Instant = std::conditional_t<Forced, Intervention, PlainInstant>;

    /// A path as it was, to which the controller goes back after each of its copies.
    template <bool Forced>
    class Fork {
    public:
        explicit Fork(Controller& owner)
            : owner_(owner), snapshot_(owner.snapshots_, owner.engine_), path_(owner.path_),
              memory_(owner.probe_.path().memory), forcer_(forcer_state(owner)) {
            owner.cost_.copy_work += work_of_copying(snapshot_.bytes(), 0);
            if (!snapshot_.is_saved()) [[unlikely]] {
                owner.result_.completion = Completion::out_of_memory;
            }
        }

        [[nodiscard]] std::size_t bytes() const { return snapshot_.bytes(); }

        void restore() const {
            snapshot_.restore(owner_.engine_);
            owner_.path_ = path_;
            owner_.probe_.path().memory = memory_;
            owner_.path_.weight.tell_kernel();
            if constexpr (Forced) {
                owner_.forcer_->set_state(forcer_);
            }
        }

    private:
        static auto forcer_state([[maybe_unused]] const Controller& owner) {
            if constexpr (Forced) {
                return owner.forcer_->state();
            } else {
                return std::monostate{};
            }
        }

        Controller& owner_;
        SnapshotStack::Entry snapshot_;
        PathState path_;
        double memory_;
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

    /// Runs plainly until the window opens, which it is due to at `start`. False if the event of a mean time has come.
    ///
    /// The window opens and closes at the first instant after its due time with a factor of 1. Every excursion is then
    /// counted whole or not at all, which in the steady state is exact; cutting at fixed times would leave the rare
    /// states early in the window to paths that no run ever sees.
    bool warm_up(std::uint64_t seed, Time start) {
        // Marks, and a rule's memory, have to reach their own steady state.
        const Time watched_from = forcer_ ? window_.delay : rule_ ? (window_.delay + start) / 2 : start;
        const Time stride = mean_time_ ? 0 : watched_from;
        while (kernel_.state.now < watched_from && !out_of_budget()) {
            worker_.run_toward(stride);
            if (probe_.is_at_event()) {
                return false;
            }
        }
        if (forcer_) {
            forcer_->begin(seed);
        }
        for (bool has_run = kernel_.state.now > 0; steady_ && !out_of_budget(); has_run = true) {
            if (has_run && std::max(forcer_ ? forcer_->end_step() : 1, read_factor()) == 1 &&
                kernel_.state.now >= start && (!forcer_ || forcer_->is_at_rest())) {
                break;
            }
            forcer_ ? forcer_->run_unmeasured_step() : worker_.run_toward(stride);
            if (probe_.is_at_event()) {
                return false;
            }
        }
        if (forcer_) {
            forcer_->begin_window();
        }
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
            if (path_.weight.factor() <= 1) {
                path_.excursion_score = steady_ ? 0 : path_.excursion_score;
                if (kernel.state.now >= end && (!Forced || forcer_->is_at_rest())) {
                    return;
                }
            }
            if (out_of_budget()) [[unlikely]] {
                return;
            }
            lives = step<Hit, Forced>(kernel, probe);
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

    /// Runs the present path to its next instant and through it. Under forcing, a step also ends where a timer has
    /// grown old. This and the functions that it calls give false if the path ended.
    template <bool Hit, bool Forced>
    bool step(Core& kernel, ModelProbe& probe) {
        const Time next = kernel.state.calendar.next().due;
        Time end = std::min(next, probe.horizon());
        if constexpr (Forced) {
            if (!force_timers<Hit>(end)) {
                return false;
            }
        }
        Time elapsed = end - kernel.state.now;
        if constexpr (!Hit) {
            probe.score_time(kernel, elapsed * kernel.weight);
        }
        // A boost changes the weight within the instant, so the time before it is then scored apart.
        if (Forced || end != next) {
            add_score<Forced>(std::exchange(elapsed, 0), Hit ? 0 : probe.take_score(kernel));
        }
        if (end != next) [[unlikely]] {
            return end_between_instants<Hit, Forced>(end);
        }
        return run_instant<Hit, Forced>(kernel, probe, elapsed, {.time = end});
    }

    /// `before` is the state in which the instant begins, if that has been saved.
    template <bool Hit, bool Forced>
    [[gnu::always_inline]] bool run_instant(Core& kernel, ModelProbe& probe, Time elapsed, Instant<Forced> instant,
                                            [[maybe_unused]] const Fork<true>* before = nullptr) {
        ProcessRecord& cause = kernel.state.calendar.next_process();
        double score = 0;
        if constexpr (Forced) {
            if (!force_draws<Hit>(instant, before, score)) {
                return false;
            }
        } else {
            kernel.run_instant(instant.time);
            score = Hit ? 0 : probe.take_score(kernel);
        }
        const Trial trial = Hit ? probe.judge(path_.armed) : (probe.is_at_event() ? Trial::hit : Trial::going);
        add_score<Forced>(elapsed, trial == Trial::hit ? kernel.weight : score);
        if (trial != Trial::going) [[unlikely]] {
            result_.has_ended = kernel.on_main_path;
            count_entry<Forced>(0);
            return false;
        }
        if constexpr (Forced) {
            if (!instant.draws.empty()) {
                engine_.redraw_timers(); // or it would share its next events with the path that it replays
            }
        }
        const double rule_factor = read_factor();
        if (!Forced && rule_factor == path_.rule_factor) {
            observer_.go_on(rule_factor, kernel.on_main_path);
            return true;
        }
        cause.moves_factor = cause.moves_factor || rule_factor != path_.rule_factor;
        return end_step<Hit, Forced>(rule_factor);
    }

    template <bool Hit, bool Forced>
    [[gnu::noinline]] bool end_between_instants(Time end) {
        if (kernel_.state.calendar.next_time() == never) {
            probe_.fail_out_of_events();
        }
        kernel_.state.now = end;
        if (!Forced || end == probe_.horizon()) {
            return false;
        }
        ++kernel_.events;
        forcer_->mark_old_timers();
        return end_step<Hit, Forced>(read_factor());
    }

    /// Takes the path to the factor that the rule and its marks now give it.
    template <bool Hit, bool Forced>
    bool end_step(double rule_factor) {
        const double factor = Forced ? std::max(rule_factor, forcer_->end_step()) : rule_factor;
        count_entry<Forced>(factor < path_.weight.ticket ? 0 : 1 / factor);
        path_.rule_factor = Forced && forcer_->is_between_instants() ? path_.rule_factor : rule_factor;
        if (factor != path_.weight.factor() && !move_to<Hit, Forced>(factor)) {
            return false;
        }
        observer_.go_on(factor, kernel_.on_main_path);
        return true;
    }

    template <bool Forced>
    void count_entry(double weight_after) {
        if (Forced && counts_) {
            forcer_->modes().count_entry(kernel_.weight, path_.rule_factor, weight_after);
        }
    }

    template <bool Forced>
    void add_score(Time elapsed, double weighted) {
        const double score = weighted * path_.weight.factor();
        if (weighted != 0) [[unlikely]] {
            result_.score += weighted;
            result_.plain_square += weighted * (2 * path_.excursion_score + score);
            path_.excursion_score += rule_ ? score : 0;
            if (Forced && counts_) {
                forcer_->modes().count_score(weighted, kernel_.weight, path_.rule_factor);
            }
        }
        observer_.passed(elapsed, score, kernel_.weight);
    }

    template <bool Hit, bool Forced>
    bool move_to(double factor) {
        if (factor < path_.weight.ticket) {
            return false;
        }
        end_visit();
        const double before = path_.weight.factor();
        path_.weight.set_factor(factor);
        path_.visit_factor = factor;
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
        for (double ticket = first_ticket; ticket <= path_.weight.factor() && goes_on(); ticket += ticket_step) {
            path_.weight.ticket = ticket;
            timers.redraw(kernel_);
            run_copy(copy_work, [this] {
                observer_.go_on(path_.weight.factor(), false);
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
        if (cost_.copy_work > last_copy_work_ && goes_on()) [[unlikely]] {
            result_.completion = Completion::out_of_events;
        }
        observer_.begin_copy();
        run();
        end_visit();
        observer_.end_copy();
        cost_.time += kernel_.state.now - start;
        events_in_copies_ += from_main_path ? kernel_.events - first_event : 0;
        kernel_.on_main_path = from_main_path;
    }

    // What forcing adds to a step. These are in forced_copies.hpp.
    template <bool Hit>
    bool force_timers(Time& end);
    template <bool Hit>
    bool force_draws(Intervention& instant, const Fork<true>* before, double& score);
    template <bool Hit>
    void run_forced_copy(const Intervention& instant, const Fork<true>* before);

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
    PathState path_{PathWeight{kernel_}};
    std::unique_ptr<Forcer> forcer_;
    Window window_;
    double rest_factor_;
    bool hit_, steady_, mean_time_, counts_;

    Replication result_;
    std::uint64_t visit_start_ = 0, events_in_copies_ = 0;
    double last_copy_work_ = HUGE_VAL; // that the replication may bring the cost to
    Cost cost_;
    LevelUsage usage_;
};

} // namespace ramify::detail

#include "splitting/paths/forced_copies.hpp" // NOLINT(misc-header-include-cycle): either header brings the whole class
