#include <ramify/varying_rate.hpp>

namespace ramify {
namespace {

/// The pilot learns how slowly a model changes from its timers.
Process mark_periods(Time period) {
    for (const Periodic ends{period};;) {
        co_await ends.next();
    }
}

} // namespace

VaryingRate::VaryingRate(double rate) : InArena("VaryingRate") {
    set(rate);
}

VaryingRate::VaryingRate(Vector<Step> steps, Time period) : InArena("VaryingRate") {
    if (steps.empty() || steps.front().from != 0 || now() != 0) {
        detail::fail("a schedule of rates must begin at time 0, with a step from 0");
    }
    for (std::size_t index = steps.size(); index-- != 0;) {
        const Time end = index + 1 < steps.size() ? steps[index + 1].from : period;
        detail::checked(end, end > steps[index].from, "the times of a schedule's steps and its period must rise");
        set(steps[index].rate);
    }
    spawn(follow(std::move(steps), period), {.name = "schedule", .priority = INT16_MIN});
}

VaryingRate::VaryingRate(Reading rate, Curve curve) : VaryingRate(curve.highest) {
    detail::checked(curve.highest, curve.highest > 0, "the highest rate of a curve must be above 0");
    curve_ = std::move(rate);
    if (curve.period != detail::never) {
        spawn(mark_periods(curve.period), {.name = "period"});
    }
}

void VaryingRate::set(double rate) {
    if (curve_) {
        detail::fail("a rate that follows a curve cannot be set");
    }
    detail::checked(rate, rate >= 0 && std::isfinite(rate), "a rate must be 0 or more, and finite");
    if (std::exchange(rate_, rate) != rate) {
        change_.notify_all();
    }
}

Process VaryingRate::follow(Vector<Step> steps, Time period) {
    const bool repeats = period != detail::never;
    for (std::size_t index = 1; repeats || index < steps.size(); ++index) {
        const Step& step = steps[index % steps.size()];
        const Time time = repeats ? Periodic{period, step.from}.next_time() : step.from;
        co_await hold_until(time);
        set(step.rate);
    }
}

Task<> VaryingRate::next(std::source_location site) {
    for (;;) {
        const Outcome<> change = co_await change_.wait().within(Exponential{rate_}, site);
        if (change) {
            continue;
        }
        const double wanted = rate();
        detail::checked(wanted, wanted >= 0 && wanted <= rate_, "the rate of a curve must be from 0 to its highest");
        if (!curve_ || draw(Bernoulli{wanted / rate_}, site)) {
            co_return;
        }
    }
}

} // namespace ramify
