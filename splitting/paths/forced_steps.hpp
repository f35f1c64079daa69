#pragma once

// The controller's steps under forcing: it runs the forced copies that the Forcer proposes, and then the path itself.

#include "splitting/paths/controller.hpp" // NOLINT(misc-header-include-cycle): either header brings the whole class

namespace ramify::detail {

/// A step ends at the next instant, at the horizon, or where a timer has grown old.
template <class Observer>
template <bool Hit>
bool Controller<Observer>::forced_step() {
    const Time next = kernel_.state.calendar.next_time();
    if (next == never) [[unlikely]] {
        probe_.fail_out_of_events();
    }
    const Time last = std::min(next, probe_.horizon());
    const Time end = forcer_->step_end(last);
    if (counts_) {
        forcer_->count_step(path_.rule_factor);
    }
    if (!force_timers<Hit>(end)) {
        return false;
    }
    const Time elapsed = end - kernel_.state.now;
    if constexpr (!Hit) {
        probe_.score_time(kernel_, elapsed * kernel_.weight);
    }
    score_forced(elapsed, Hit ? 0 : probe_.take_score(kernel_));
    if (end == next) {
        return forced_instant<Hit>({.time = end}, nullptr);
    }
    kernel_.state.now = end;
    if (end == last) {
        return false;
    }
    ++kernel_.events;
    forcer_->mark_old_timers();
    return end_forced_step<Hit>(read_factor());
}

template <class Observer>
template <bool Hit>
bool Controller<Observer>::force_timers(Time until) {
    const std::vector<Intervention> copies = forcer_->force_timers(until);
    if (copies.empty()) [[likely]] {
        return true;
    }
    const Fork<true> fork{*this};
    for (auto copy = copies.begin(); copy != copies.end() && goes_on(); ++copy) {
        // The other timers have lasted this long, and those that end in the same slot still do.
        kernel_.state.now = copy->timer->due = copy->time;
        engine_.redraw_timers();
        run_forced_copy<Hit>(*copy, nullptr);
        fork.restore();
        observer_.go_back();
    }
    return goes_on();
}

template <class Observer>
template <bool Hit>
void Controller<Observer>::run_forced_copy(const Intervention& instant, const Fork<true>* before) {
    run_copy(work_of_copying(snapshot_bytes(engine_), kernel_.state.calendar.size()), [&] {
        if (forced_instant<Hit>(instant, before)) {
            follow<Hit, true>();
        }
    });
}

/// `before` is the state in which the instant begins, if that has been saved.
template <class Observer>
template <bool Hit>
bool Controller<Observer>::forced_instant(Intervention instant, const Fork<true>* before) {
    ProcessRecord& cause = kernel_.state.calendar.next_process();
    std::optional<Fork<true>> saved;
    if (forcer_->prepare_replay(instant) && before == nullptr) {
        before = &saved.emplace(*this);
    }
    const bool is_met = forcer_->run_instant(instant.time, instant, path_.factor, path_.ticket);
    const double score = Hit ? 0 : probe_.take_score(kernel_);
    if (!is_met || !goes_on() || (before != nullptr && !force_draws<Hit>(*before))) {
        return false;
    }
    saved.reset();
    const Trial trial = Hit ? probe_.judge(path_.armed) : (probe_.is_at_event() ? Trial::hit : Trial::going);
    score_forced(0, trial == Trial::hit ? kernel_.weight : score);
    if (trial != Trial::going) {
        result_.has_ended = kernel_.on_main_path;
        if (counts_) {
            forcer_->modes().count_entry(kernel_.weight, path_.rule_factor, 0);
        }
        return false;
    }
    if (!instant.draws.empty()) {
        engine_.redraw_timers(); // or it would share its next events with the path that it replays
    }
    const double rule_factor = read_factor();
    cause.moves_factor = cause.moves_factor || rule_factor != path_.rule_factor;
    return end_forced_step<Hit>(rule_factor);
}

template <class Observer>
template <bool Hit>
bool Controller<Observer>::force_draws(const Fork<true>& before) {
    const std::vector<Intervention> copies = forcer_->take_forced_draws();
    if (copies.empty()) [[likely]] {
        return true;
    }
    const Fork<true> after{*this};
    for (auto copy = copies.begin(); copy != copies.end() && goes_on(); ++copy) {
        before.restore();
        observer_.go_back();
        run_forced_copy<Hit>(*copy, &before);
    }
    if (goes_on()) {
        before.restore();
        observer_.go_back();
        after.restore();
        forcer_->reseed();
    }
    return goes_on();
}

template <class Observer>
template <bool Hit>
bool Controller<Observer>::end_forced_step(double rule_factor) {
    const double factor = std::max(rule_factor, forcer_->end_step());
    if (counts_) {
        forcer_->modes().count_entry(kernel_.weight, path_.rule_factor, factor < path_.ticket ? 0 : 1 / factor);
    }
    path_.rule_factor = forcer_->is_between_instants() ? path_.rule_factor : rule_factor;
    if (factor != path_.factor && !move_to<Hit, true>(factor)) {
        return false;
    }
    observer_.go_on(path_.factor, kernel_.on_main_path);
    return true;
}

template <class Observer>
void Controller<Observer>::score_forced(Time elapsed, double weighted) {
    add_score(elapsed, weighted);
    if (counts_ && weighted != 0) {
        forcer_->modes().count_score(weighted, kernel_.weight, path_.rule_factor);
    }
}

} // namespace ramify::detail
