#pragma once

// The tables of a DelayForecast: how likely the queues that remain are to take the time that an item has left.

#include "models/forecast/queue_law.hpp"

#include <vector>

namespace ramify::detail {

struct PathLaw {
    struct Stage {
        DelayForecast::Queue given; // without its traffic
        TiltedQueue tilted{};
        double overflow_exponent = 0;
    };

    /// The queues from one on, to the end.
    struct Rest {
        Time least = 0, longest = 0; // the part of their time that is fixed, and a bound on the other
        std::vector<double> worth;   // by the steps of time to spare: mainly the chance that they take longer
    };

    /// Items that come about `after` this time.
    struct Arrivals {
        Time after;
        double items;
    };

    PathLaw(const std::vector<DelayForecast::Queue>& queues, Time limit);

    /// The worth of an item that the queues from `first` on must not take longer than `spare` over their least time.
    /// Their present state adds `excess` to what is usual.
    [[nodiscard]] double worth(std::size_t first, Time spare, Time excess) const;

    Time limit;
    std::vector<Stage> stages;
    std::vector<Rest> rests; // one more than the stages; empty without an exponential tail
    std::vector<Arrivals> to_come;
    Time period = 0;         // between the items, if one source sends them regularly
    Time step = 0;           // of the tables
    Time tolerance = 0;      // a change in a backlog or in the time which is worth a new forecast
    Time bunch_span = 0;     // items that leave a queue within this time of each other are forecast as one
    Time last_spread = 0;    // how unsure an item in the last queue is of its delay
    double usual_chance = 0; // that an item is late

private:
    void fill_tables(const std::vector<Lattice>& stays, std::vector<double> at_the_end);
    [[nodiscard]] double look_up(std::size_t first, Time spare) const;
};

} // namespace ramify::detail
