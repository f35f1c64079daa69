#include "splitting/statistics/scores.hpp"

#include <functional>

namespace ramify::detail {

void Scores::keep_if_large(double size) {
    constexpr std::size_t most_kept = 2048; // sqrt(k) for four million scores
    if (largest_.size() == most_kept) {
        if (size <= largest_.front()) {
            return;
        }
        std::ranges::pop_heap(largest_, std::greater{});
        largest_.pop_back();
    }
    largest_.push_back(size);
    std::ranges::push_heap(largest_, std::greater{});
}

Scores& Scores::operator+=(const Scores& other) {
    top_ += other.top_;
    bottom_ += other.bottom_;
    leaps_ += other.leaps_;
    for (const double size : other.largest_) {
        keep_if_large(size);
    }
    return *this;
}

RatioStatistics Scores::statistics() const {
    RatioStatistics result = ratio_statistics(top_, bottom_);
    const double widening = leap_widening();
    result.standard_error *= widening;
    result.skewness /= std::pow(widening, 3);
    result.variance_of_variance /= std::pow(widening, 4);
    return result;
}

double Scores::leap_widening() const {
    const double allowance = leaps_.rare_score();
    const double error = allowance > 0 ? ratio_statistics(top_, bottom_).standard_error * std::abs(bottom_.y) : 0;
    return error > 0 ? std::hypot(1, allowance / error) : 1;
}

double Scores::leap_allowance() const {
    return top_.x != 0 ? leaps_.rare_score() / std::abs(sum()) : 0;
}

bool Scores::allows_for_tail() const {
    // Under Pareto's law, scores that pass some size do so by index / (1 - index) of it on average.
    const double index = tail_index();
    return !largest_.empty() && std::ranges::max(largest_) * index < leaps_.rare_score() * (1 - index);
}

double Scores::tail_index() const {
    if (largest_.size() < 2) {
        return 0;
    }
    const auto used =
        std::min(static_cast<std::size_t>(std::sqrt(static_cast<double>(top_.nonzero))), largest_.size() - 1);
    std::vector<double> sorted(used + 1);
    std::ranges::partial_sort_copy(largest_, sorted, std::greater{});
    double sum = 0;
    for (std::size_t rank = 0; rank < used; ++rank) {
        sum += std::log(sorted[rank] / sorted[used]);
    }
    return sum / static_cast<double>(used);
}

double Scores::relative_variance() const {
    if (top_.x == 0 || bottom_.y == 0) {
        return HUGE_VAL;
    }
    const RatioStatistics result = statistics();
    return std::pow(result.standard_error / result.ratio, 2);
}

} // namespace ramify::detail
