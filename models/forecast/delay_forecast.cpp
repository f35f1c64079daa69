#include <ramify/delay_forecast.hpp>

#include "kernel/simulation/engine.hpp"
#include "models/forecast/projection.hpp"

#include <ramify/process.hpp>

#include <algorithm>

namespace ramify {
namespace {

void check(const DelayForecast::Traffic& traffic) {
    const std::size_t phases = traffic.phases.size();
    const auto is_valid = [&](const DelayForecast::Phase& phase) {
        return phase.rate >= 0 && std::isfinite(phase.rate) && !phase.batch.empty() &&
               (phases == 1 || (phase.stay > 0 && std::isfinite(phase.stay) && phase.sources &&
                                (phase.next.empty() || phase.next.size() == phases)));
    };
    if (phases == 0 || traffic.sources < 0 || !std::ranges::all_of(traffic.phases, is_valid)) {
        throw ModelError{"the traffic of a DelayForecast needs a phase with a rate of 0 or more; each of several "
                         "phases also needs its stay and its count of sources, and a chance for each in `next`"};
    }
}

detail::PathLaw law_of(const std::vector<DelayForecast::Queue>& queues, Time limit) {
    const auto is_valid = [](const DelayForecast::Queue& queue) {
        std::ranges::for_each(queue.traffic, check);
        return queue.backlog && !queue.traffic.empty() && queue.traffic.front().rank == DelayForecast::Rank::equal;
    };
    if (queues.empty() || !std::ranges::all_of(queues, is_valid)) {
        throw ModelError{"a DelayForecast needs queues, each with a backlog, and with the items' own traffic first"};
    }
    return {queues, limit};
}

} // namespace

DelayForecast::DelayForecast(const std::vector<Queue>& queues, Time limit)
    : InArena("DelayForecast"), law_(constant(law_of(queues, limit))), stages_(queues.size()) {}

bool DelayForecast::has_exponential_tail() const {
    return !law_.rests.empty();
}

void DelayForecast::enter(std::size_t queue, Time sent, double size) {
    if (queue >= stages_.size()) [[unlikely]] {
        detail::fail("an item entered a queue that its DelayForecast does not have");
    }
    const Queue& given = law_.stages[queue].given;
    stages_[queue].queued.push({sent, given.joined ? given.joined() : now() + given.backlog(), size});
    last_sent_ = std::max(last_sent_, sent);
}

void DelayForecast::leave(std::size_t queue) {
    if (queue >= stages_.size() || stages_[queue].queued.empty()) [[unlikely]] {
        detail::fail("an item left a queue of a DelayForecast that none had entered");
    }
    Stage& stage = stages_[queue];
    const Item item = stage.queued.pop();
    if (const Time delay = law_.stages[queue].given.delay; delay > 0) {
        while (!stage.in_transit.empty() && stage.in_transit.front().place <= now()) {
            stage.in_transit.pop();
        }
        stage.in_transit.push({item.sent, now() + delay, item.size});
    }
}

// A forecast costs as much as many events, and a factor that follows every small change only makes short-lived copies.
double DelayForecast::importance() const {
    if (is_stale()) {
        for (std::size_t index = 0; index < stages_.size(); ++index) {
            stages_[index].backlog = law_.stages[index].given.backlog();
        }
        importance_ =
            has_exponential_tail() ? std::max(0.0, std::log(expected_late() / law_.usual_chance)) : longest_sum();
        stale_from_ = now() + law_.tolerance;
    }
    return importance_;
}

bool DelayForecast::is_stale() const {
    bool is_stale = now() >= stale_from_;
    for (std::size_t index = 0; index < stages_.size() && !is_stale; ++index) {
        is_stale = std::abs(law_.stages[index].given.backlog() - stages_[index].backlog) > law_.tolerance;
    }
    return is_stale;
}

double DelayForecast::expected_late() const {
    detail::Projection ahead{law_};
    double sum = 0;
    for (std::size_t index = stages_.size(); index-- != 0;) {
        const detail::PathLaw::Stage& law = law_.stages[index];
        sum += expected_in(index, ahead);
        ahead.set_backlog(index, stages_[index].backlog);
        if (std::isfinite(law.overflow_exponent)) {
            sum += std::exp(law.overflow_exponent * (law.given.fill() - 1));
        }
    }
    return sum + expected_to_come(ahead);
}

Time DelayForecast::work_left(std::size_t queue, const Item& item) const {
    const Queue& given = law_.stages[queue].given;
    return std::max(0.0, given.joined ? stages_[queue].backlog - (given.joined() - item.place) : item.place - now());
}

/// Of the items in a queue, and on their way from it.
double DelayForecast::expected_in(std::size_t queue, detail::Projection& ahead) const {
    const detail::PathLaw::Stage& law = law_.stages[queue];
    const Stage& stage = stages_[queue];
    const Time allowed = law_.limit - now() - law_.rests[queue + 1].least;
    double sum = 0;
    detail::Bunch bunch;
    Time first_arrival = 0;
    // A wait that is not yet known counts as more than its mean, since it is the long ones that make an item late.
    const auto add = [&](const Item& item, Time arrival) {
        if (bunch.count != 0 && arrival > first_arrival + law_.bunch_span) {
            sum += ahead.pass(queue + 1, std::exchange(bunch, {}));
        }
        const Time spare = allowed + item.sent - arrival;
        first_arrival = bunch.count == 0 ? arrival : first_arrival;
        bunch = {arrival, bunch.count == 0 ? spare : std::min(spare, bunch.spare), bunch.count + 1,
                 bunch.size + item.size, item.size};
    };
    for (int place = 0; place < stage.in_transit.size(); ++place) {
        if (const Item& item = stage.in_transit[place]; item.place > now()) {
            add(item, item.place - now());
        }
    }
    for (int place = 0; place < stage.queued.size(); ++place) {
        const Item& item = stage.queued[place];
        add(item, law.tilted.stretch * work_left(queue, item) + law.given.delay);
    }
    return bunch.count != 0 ? sum + ahead.pass(queue + 1, bunch) : sum;
}

double DelayForecast::expected_to_come(detail::Projection& ahead) const {
    const Time spare = law_.limit - law_.rests.front().least;
    const detail::TiltedQueue& first = law_.stages.front().tilted;
    // What the items' own sources have yet to send in their present phases goes before the first to come.
    double burst = detail::TiltedQueue::burst(first.own_bursts) / (first.stretch * first.service);
    const bool knows_next = law_.period > 0 && last_sent_ + law_.period >= now();
    const Time next = knows_next ? last_sent_ + law_.period - now() : 0;
    double sum = knows_next ? ahead.pass(0, {next, spare, 1, 1, 1}) : 0;
    for (const auto& [after, items] : law_.to_come) {
        const Time arrival = knows_next ? next + law_.period / 2 + after : after;
        const double sent = burst * after / (after + first.memory);
        burst -= sent;
        sum += ahead.pass(0, {.arrival = arrival, .spare = spare, .count = items, .size = sent, .is_to_come = true});
    }
    return sum;
}

Time DelayForecast::longest_sum() const {
    Time longest = 0;
    Time ahead = 0;
    for (std::size_t index = stages_.size(); index-- != 0;) {
        const Stage& stage = stages_[index];
        for (int place = 0; place < stage.in_transit.size(); ++place) {
            const Item& item = stage.in_transit[place];
            longest = std::max(longest, item.place > now() ? item.place - item.sent + ahead : 0);
        }
        ahead += law_.stages[index].given.delay;
        for (int place = 0; place < stage.queued.size(); ++place) {
            const Item& item = stage.queued[place];
            longest = std::max(longest, now() - item.sent + work_left(index, item) + ahead);
        }
        ahead += stage.backlog;
    }
    return std::max(longest, ahead);
}

void detail::declare_expected_late(const Reading& importance, bool has_tail) {
    constexpr const char* name = "expected_late";
    declare::importance(name, importance);
    if (has_tail) {
        core().engine->declaring("an importance function").preferred_importance = name;
    }
}

} // namespace ramify
