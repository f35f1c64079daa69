#include "splitting/statistics/extremes.hpp"

#include <algorithm>
#include <functional>

namespace ramify::detail {

Extremes& Extremes::operator+=(const Extremes& other) {
    pairs_.insert(pairs_.end(), other.pairs_.begin(), other.pairs_.end());
    hits_ += other.hits_;
    return *this;
}

void Extremes::prune(double ratio) {
    if (pairs_.size() <= capacity_) {
        return;
    }
    const auto last = pairs_.begin() + static_cast<std::ptrdiff_t>(capacity_ - 1);
    std::ranges::nth_element(pairs_, last, std::greater{}, [&](const Pair& pair) { return pair.distance(ratio); });
    ratio_ = ratio;
    least_kept_ = last->distance(ratio);
    pairs_.resize(capacity_);
}

double Extremes::largest_residual(double ratio) const {
    double largest = 0;
    for (const Pair& pair : pairs_) {
        largest = std::max(largest, pair.distance(ratio));
    }
    return largest;
}

double Extremes::tail_index(double ratio) const {
    std::vector<double> sizes;
    for (const Pair& pair : pairs_) {
        if (const double size = pair.distance(ratio); size > 0) {
            sizes.push_back(size);
        }
    }
    if (sizes.size() < 2 || hits_ < 2) {
        return 0;
    }
    const std::size_t used = std::min(
        {static_cast<std::size_t>(std::sqrt(static_cast<double>(hits_))), capacity_ * 3 / 4, sizes.size() - 1});
    std::ranges::partial_sort(sizes, sizes.begin() + static_cast<std::ptrdiff_t>(used + 1), std::greater{});
    double sum = 0;
    for (std::size_t rank = 0; rank < used; ++rank) {
        sum += std::log(sizes[rank] / sizes[used]);
    }
    return sum / static_cast<double>(used);
}

} // namespace ramify::detail
