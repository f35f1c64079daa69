#pragma once

// What forcing adds to the controller's step: the copies that the Forcer proposes, before an instant and within it.

#include "splitting/paths/controller.hpp" // NOLINT(misc-header-include-cycle): either header brings the whole class

namespace ramify::detail {

/// Brings `end` forward to where a timer grows old, and runs the copies in which a rare timer ends before that.
template <class Observer>
template <bool Hit>
bool Controller<Observer>::force_timers(Time& end) {
    if (kernel_.state.calendar.next_time() == never) [[unlikely]] {
        probe_.fail_out_of_events();
    }
    end = forcer_->step_end(end);
    if (counts_) {
        forcer_->count_step(path_.rule_factor);
    }
    const std::vector<Intervention> copies = forcer_->force_timers(end);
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

/// Runs `instant`, which gives `score`, and then the copies in which one of its draws has a rare outcome.
template <class Observer>
template <bool Hit>
bool Controller<Observer>::force_draws(Intervention& instant, const Fork<true>* before, double& score) {
    std::optional<Fork<true>> saved;
    if (forcer_->prepare_replay(instant) && before == nullptr) {
        before = &saved.emplace(*this);
    }
    forcer_->run_instant(instant);
    score = Hit ? 0 : probe_.take_score(kernel_);
    if (!path_.weight.counts() || before == nullptr) {
        return path_.weight.counts() && goes_on();
    }
    const std::vector<Intervention> copies = forcer_->take_forced_draws();
    if (copies.empty()) [[likely]] {
        return goes_on();
    }
    const Fork<true> after{*this};
    for (auto copy = copies.begin(); copy != copies.end() && goes_on(); ++copy) {
        before->restore();
        observer_.go_back();
        run_forced_copy<Hit>(*copy, before);
    }
    if (goes_on()) {
        before->restore();
        observer_.go_back();
        after.restore();
        forcer_->reseed();
    }
    return goes_on();
}

template <class Observer>
template <bool Hit>
void Controller<Observer>::run_forced_copy(const Intervention& instant, const Fork<true>* before) {
    run_copy(work_of_copying(snapshot_bytes(engine_), kernel_.state.calendar.size()), [&] {
        if (run_instant<Hit, true>(kernel_, probe_, 0, instant, before)) {
            follow<Hit, true>();
        }
    });
}

} // namespace ramify::detail
