#include "splitting/pilot/slow_timers.hpp"

#include "kernel/random/tails.hpp"
#include "kernel/simulation/engine.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// A timer that ages is not in its steady state while it is young, however it is forced.
Time forceable_mean(const ProcessRecord& process) {
    if (process.timer_type == nullptr) {
        return 0;
    }
    const LawView duration = process.timer_type->view(*process.timer);
    if (duration.law->log_survival == nullptr) {
        return 0;
    }
    const Time mean = typical_duration(duration);
    const double change = hazard_rate(duration, 2 * mean) / hazard_rate(duration, mean);
    return std::abs(change - 1) < 1e-6 ? std::ldexp(1.0, std::ilogb(mean)) : 0;
}

} // namespace

void SlowTimers::observe(const State& state, Time elapsed) {
    for (const ProcessRecord* process = state.made; process != nullptr; process = process->next_made) {
        if (process->order == 0 || process->due == never || process->in_equilibrium) {
            continue;
        }
        Age& age = ages_[process];
        if (age.order != process->order) {
            age = {.order = process->order};
            last_start_ =
                !has_begun_ && process->timer_type == nullptr ? std::max(last_start_, process->due) : last_start_;
            continue;
        }
        age.forceable_mean = age.present == 0 ? forceable_mean(*process) : age.forceable_mean;
        age.present += elapsed;
        Integral& integral = integrals_[{process, age.forceable_mean}];
        integral = {integral.value + age.present * elapsed, process->name};
    }
    elapsed_ += elapsed;
    has_begun_ = true;
}

std::vector<SlowTimers::MeanAge> SlowTimers::slowest() const {
    std::vector<MeanAge> found;
    for (const auto& [key, integral] : integrals_) {
        const auto same = std::ranges::find(found, key.second, &MeanAge::forceable_mean);
        if (MeanAge& age = same != found.end() ? *same : found.emplace_back(MeanAge{.forceable_mean = key.second});
            integral.value / elapsed_ > age.mean_age) {
            age = {integral.value / elapsed_, readable_name(integral.process), key.second};
        }
    }
    return found;
}

} // namespace ramify::detail
