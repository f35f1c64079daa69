#pragma once

// Sends items ahead through the queues, as they would pass if they were to be late.

#include "models/forecast/path_law.hpp"

#include <boost/container/small_vector.hpp>

namespace ramify::detail {

/// Items that are close together, and so count as one.
struct Bunch {
    Time arrival = 0; // at its next queue, from now
    Time spare = 0;   // see PathLaw::worth()
    double count = 0;
    double size = 0, last_size = 0; // of all and of the last, in mean items
    bool is_to_come = false;        // so what comes between it and the bunch before is not known
};

/// It is Lindley's recursion for E exp(tilt W), where W is the wait. Between two bunches a queue either empties and
/// starts afresh, or keeps a backlog to which the first has added. So a train of items delays its last at every queue.
class Projection {
public:
    explicit Projection(const PathLaw& law) : law_(law), queues_(law.stages.size()) {}

    void set_backlog(std::size_t queue, Time backlog);

    /// The worth of a bunch that has the queues from `first` on before it. Give the bunches in their order.
    double pass(std::size_t first, Bunch bunch);

private:
    struct Queue {
        Time time = 0;    // when the last bunch came
        Time backlog = 0; // the W for which exp(tilt W) is that expectation, just after
        Time wait = 0;    // the mean of W under the tilt
        Time burst = 0;   // what the sources' present phases have yet to add
    };

    static void advance(Queue& queue, const TiltedQueue& law, const TiltedQueue::Pace& pace, Time time);

    const PathLaw& law_;
    boost::container::small_vector<Queue, 32> queues_;
};

} // namespace ramify::detail
