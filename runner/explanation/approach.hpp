#pragma once

// What an explanation keeps of histories: how each approached the event, and what plain paths are like.

#include "splitting/paths/history_recorder.hpp"

#include <ramify/result.hpp>

#include <vector>

namespace ramify::detail {

/// The least value that this share of `values` does not exceed. There must be some.
double sample_quantile(std::vector<double> values, double share);

/// The course of one signal on plain paths.
class UsualCourse {
public:
    /// Call for successive values, forward or backward in time.
    void add(double value, Time duration) { stays_.push_back({value, duration}); }

    // With a `direction` of -1, these are of the negated signal.
    [[nodiscard]] double quantile(double share, double direction = 1) const;
    [[nodiscard]] double share_above(double threshold, double direction) const;
    [[nodiscard]] double rate_of_crossing(double threshold, double direction) const;

    [[nodiscard]] results::Spread spread() const { return {quantile(0.1), quantile(0.5), quantile(0.9)}; }
    [[nodiscard]] Time duration() const;

private:
    struct Stay {
        double value;
        Time duration;
    };

    std::vector<Stay> stays_;
};

/// `courses` has one for each signal.
void add_plain_history(std::vector<UsualCourse>& courses, const History& history);

/// The times before the event at which an approach is known are 2 to the power of a quarter of a whole number.
int lag_number(Time lag);
Time lag_with_number(int number);

/// One history of the event, in a size that does not depend on its length. Signal 0 is the importance.
struct Approach {
    /// The build-up begins where the importance last rose above `usual_importance`, or else with the history.
    Approach(const History& history, double usual_importance);

    /// Before its start, a history counts as being in its first state.
    [[nodiscard]] double value_at_lag(std::size_t signal, int number) const;

    Time build_up = 0;
    std::vector<double> at_event, highest, lowest; // the last two over the build-up

private:
    struct State {
        int up_to; // the number of the last lag at which it holds
        std::vector<float> values;
    };

    std::vector<State> earlier_;
};

} // namespace ramify::detail
