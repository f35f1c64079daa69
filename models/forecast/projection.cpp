#include "models/forecast/projection.hpp"

#include <algorithm>

namespace ramify::detail {

void Projection::set_backlog(std::size_t queue, Time backlog) {
    const TiltedQueue& law = law_.stages[queue].tilted;
    queues_[queue] = {.backlog = law.stretch * backlog, .wait = backlog, .burst = law.burst(law.bursts)};
}

void Projection::advance(Queue& queue, const TiltedQueue& law, const TiltedQueue::Pace& pace, Time time) {
    const Time gap = time - queue.time;
    if (!(gap > 0)) {
        return;
    }
    if (queue.burst != 0) {
        const Time added = queue.burst * gap / (gap + law.memory);
        queue.burst -= added;
        queue.backlog += added;
        queue.wait += added;
    }
    // Where the buffer bounds the backlog, keeping it high has a cost, which one of the lower tilts shows.
    constexpr double largest_exponent = 600;
    double exponent = largest_exponent;
    for (const auto& [share, forgetting] : pace.lines) {
        const Time level = law.longest_wait + share * (queue.backlog - law.longest_wait);
        exponent = std::min(exponent, law.tilt * (level - law.usual_backlog) - forgetting * gap);
    }
    const double lasting = std::exp(std::max(exponent, -largest_exponent));
    const double forgetting = pace.lines.front().forgetting;
    const double fresh = law.forgetting / forgetting * (1 - std::exp(-forgetting * gap));
    const Time fresh_wait = std::min(pace.fresh_wait, 1 / law.tilt + std::abs(pace.drift) * gap / 2);
    const Time lasting_wait = std::clamp(queue.wait + pace.drift * gap, 0.0, law.longest_wait);
    queue.time = time;
    queue.backlog = law.usual_backlog + std::log(fresh + lasting) / law.tilt;
    queue.wait = (fresh * fresh_wait + lasting * lasting_wait) / (fresh + lasting);
}

double Projection::pass(std::size_t first, Bunch bunch) {
    const Time start = bunch.arrival;
    const Time needed = std::min(bunch.spare, law_.rests[first].longest);
    Time excess = 0;
    for (std::size_t index = first; index < queues_.size(); ++index) {
        const TiltedQueue& law = law_.stages[index].tilted;
        const TiltedQueue::Pace& pace = bunch.is_to_come ? law.with_own : law.without_own;
        Queue& queue = queues_[index];
        advance(queue, law, pace, bunch.arrival);
        const bool goes_by_size = law.goes_by_size || bunch.is_to_come;
        const Time added = law.service * (goes_by_size ? bunch.size - bunch.last_size : bunch.count - 1);
        queue.backlog += law.stretch * added;
        queue.wait += added;

        // What the buffers from here on cannot hold must have been spent before, so it comes no sooner than that.
        Queue met = queue;
        advance(met, law, pace, start + needed - law_.rests[index].longest);
        excess += std::min(met.backlog, law.longest_backlog) - law.usual_backlog;
        const Time service = law.service * (goes_by_size ? bunch.last_size : 1);
        excess += law.goes_by_size && !bunch.is_to_come ? service - law.usual_service : 0;

        bunch.arrival = queue.time + std::max(0.0, queue.wait) + service + law_.stages[index].given.delay;
        queue.backlog += law.stretch * service;
        queue.wait += service;
    }
    return bunch.count * law_.worth(first, bunch.spare, excess);
}

} // namespace ramify::detail
