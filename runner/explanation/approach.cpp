#include "runner/explanation/approach.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>

namespace ramify::detail {

double sample_quantile(std::vector<double> values, double share) {
    const auto rank = static_cast<std::ptrdiff_t>(std::ceil(share * static_cast<double>(values.size())));
    const auto place = values.begin() + std::max<std::ptrdiff_t>(rank, 1) - 1;
    std::ranges::nth_element(values, place);
    return *place;
}

Time UsualCourse::duration() const {
    return std::accumulate(stays_.begin(), stays_.end(), 0.0,
                           [](Time sum, const Stay& stay) { return sum + stay.duration; });
}

double UsualCourse::quantile(double share, double direction) const {
    std::vector<Stay> stays = stays_;
    std::span<Stay> open{stays}; // those among which it lies
    for (Time wanted = share * duration(); open.size() > 1;) {
        const std::span<Stay> lower = open.first(open.size() / 2);
        std::ranges::nth_element(open, open.begin() + std::ssize(lower), {},
                                 [&](const Stay& stay) { return direction * stay.value; });
        const Time time = std::accumulate(lower.begin(), lower.end(), 0.0,
                                          [](Time sum, const Stay& stay) { return sum + stay.duration; });
        open = time >= wanted ? lower : open.subspan(lower.size());
        wanted -= time >= wanted ? 0 : time;
    }
    return open.empty() ? 0 : direction * open.front().value;
}

double UsualCourse::share_above(double threshold, double direction) const {
    Time above = 0;
    for (const Stay& stay : stays_) {
        above += direction * stay.value > threshold ? stay.duration : 0;
    }
    return above / duration();
}

double UsualCourse::rate_of_crossing(double threshold, double direction) const {
    double crossings = 0;
    for (std::size_t index = 1; index < stays_.size(); ++index) {
        const bool was_above = direction * stays_[index - 1].value > threshold;
        crossings += was_above != (direction * stays_[index].value > threshold) ? 0.5 : 0;
    }
    return crossings / duration();
}

void add_plain_history(std::vector<UsualCourse>& courses, const History& history) {
    std::vector<double> values = history.values;
    std::vector<Time> until(values.size(), history.end);
    std::for_each(history.changes.rbegin(), history.changes.rend(), [&](const auto& change) {
        const Time end = std::exchange(until[change.signal], change.time);
        courses[change.signal].add(std::exchange(values[change.signal], change.before), end - change.time);
    });
}

int lag_number(Time lag) {
    return lag > 0 ? static_cast<int>(std::floor(4 * std::log2(lag))) : INT_MIN;
}

Time lag_with_number(int number) {
    return std::exp2(number / 4.0);
}

Approach::Approach(const History& history, double usual_importance)
    : build_up(history.end - history.start), at_event(history.values) {
    std::ranges::replace_if(at_event, [](double value) { return std::isnan(value); }, 0);
    std::vector<double> values = highest = lowest = at_event;
    bool is_building_up = true;
    for (auto change = history.changes.rbegin(); change != history.changes.rend(); ++change) {
        const Time lag = history.end - change->time;
        is_building_up = is_building_up && lag <= build_up;
        if (std::isnan(change->before)) {
            continue;
        }
        if (earlier_.empty() || earlier_.back().up_to < lag_number(lag)) {
            earlier_.push_back({lag_number(lag), {values.begin(), values.end()}});
        }
        const std::size_t signal = change->signal;
        if (signal == 0 && is_building_up && change->before <= usual_importance && values[0] > usual_importance) {
            build_up = lag;
        }
        values[signal] = change->before;
        if (is_building_up) {
            highest[signal] = std::max(highest[signal], values[signal]);
            lowest[signal] = std::min(lowest[signal], values[signal]);
        }
    }
    earlier_.push_back({INT_MAX, {values.begin(), values.end()}});
}

double Approach::value_at_lag(std::size_t signal, int number) const {
    return std::ranges::lower_bound(earlier_, number, {}, &State::up_to)->values[signal];
}

} // namespace ramify::detail
