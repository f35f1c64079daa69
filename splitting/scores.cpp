#include "splitting/scores.hpp"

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
    for (const double size : other.largest_) {
        keep_if_large(size);
    }
    return *this;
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
