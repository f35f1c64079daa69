#include "splitting/batches/restart_analysis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ramify::detail {

RestartSums& RestartSums::operator+=(const RestartSums& other) {
    entries += other.entries;
    time += other.time;
    mean_y += other.mean_y;
    mean_y_squared += other.mean_y_squared;
    variance_within += other.variance_within;
    time_in_level += other.time_in_level;
    time_above_threshold += other.time_above_threshold;
    return *this;
}

void RestartRecorder::end_retrial() {
    y_sum_ += y_;
    y_squares_ += y_ * y_;
    y_ = 0;
    ++retrials_;
}

void RestartRecorder::end_entry() {
    end_retrial();
    const double mean = y_sum_ / retrials_;
    sums_.mean_y += mean;
    sums_.mean_y_squared += mean * mean;
    sums_.variance_within += retrials_ > 1 ? (y_squares_ - mean * y_sum_) / (retrials_ - 1) : 0;
    y_sum_ = y_squares_ = retrials_ = 0;
    ++entries_;
}

void RestartRecorder::end_replication(Time length) {
    sums_.entries.add(std::exchange(entries_, 0), length);
    sums_.time.add(length);
}

Value restart_analysis(const RestartSums& sums, double retrials, const Cost& cost) {
    const double entries = sums.entries.x;
    if (sums.mean_y == 0 || entries < 2 || sums.time.count < 2) {
        return {};
    }
    const RatioStatistics entry_rate = ratio_statistics(sums.entries, sums.time);
    const double p1_prime = entry_rate.ratio;
    const double p2_prime = sums.mean_y / entries;
    const double a = sums.time_above_threshold / (entries * retrials);
    const double l = sums.time_in_level / (entries * retrials);
    const double v2 = sums.variance_within / entries;
    // The means of R retrials vary by V1 + V2 / R.
    const double v1 = std::max(0.0, (sums.mean_y_squared - p2_prime * sums.mean_y) / (entries - 1) - v2 / retrials);
    const double p = p1_prime * p2_prime;
    const double p2 = p2_prime / a;
    const double b = v1 / (p2 * (v1 + v2));
    // From V(P1') = K1 P1' / (a N), and from V(P) = K2 P / N without splitting.
    const double k1 = a * sums.time.y * std::pow(entry_rate.standard_error, 2) / p1_prime;
    const double k2 = (v1 + v2) / p2_prime + p2_prime;
    const double dependence = k1 / k2 + b;
    const double speed_ratio = static_cast<double>(cost.events) / cost.work();
    const double all_time = sums.time.y + sums.time_in_level * (retrials - 1) / retrials;
    const double g1 = 1 / (4 * std::sqrt(dependence * p));
    return Value::object({{"P1_prime", p1_prime},
                          {"P2_prime", p2_prime},
                          {"V1", v1},
                          {"V2", v2},
                          {"a", a},
                          {"l", l},
                          {"K1", k1},
                          {"K2", k2},
                          {"b", b},
                          {"speed_ratio", speed_ratio},
                          {"G1", g1},
                          {"G2", g1 * speed_ratio},
                          {"G3", sums.time.y / (all_time * (p2 * dependence + 1 / retrials)) * speed_ratio},
                          {"best_retrials", 1 / std::sqrt(dependence * p)},
                          {"best_P1", std::sqrt(dependence * p)}});
}

} // namespace ramify::detail
