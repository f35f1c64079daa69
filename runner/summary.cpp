#include "runner/summary.hpp"

#include <algorithm>

namespace ramify::detail {

void TailSums::cover(std::size_t first, std::size_t end) {
    if (points_.empty()) {
        first_ = first;
    }
    if (first < first_) {
        points_.insert(points_.begin(), first_ - first, below_);
        first_ = first;
    }
    points_.resize(std::max(points_.size(), end - first_));
}

void TailSums::add(const Histogram& histogram, double total) {
    const std::span<const double> weights = histogram.weights();
    if (weights.empty()) {
        return;
    }
    const std::size_t end = histogram.first() + weights.size();
    cover(histogram.first(), end);
    // From the top down, so that the far tail is not lost in the rounding of the bulk.
    double above = 0;
    for (std::size_t bin = end - 1; bin > first_; --bin) {
        above += bin >= histogram.first() ? weights[bin - histogram.first()] : 0;
        points_[bin - 1 - first_].add(above, total);
    }
    below_.add(total, total);
}

TailSums& TailSums::operator+=(const TailSums& other) {
    if (!other.points_.empty()) {
        cover(other.first_, other.first_ + other.points_.size());
        for (std::size_t bin = first_; bin < other.first_ + other.points_.size(); ++bin) {
            points_[bin - first_] += bin < other.first_ ? other.below_ : other.points_[bin - other.first_];
        }
        below_ += other.below_;
    }
    return *this;
}

Summary& Summary::operator+=(const Summary& other) {
    scores += other.scores;
    plain_square += other.plain_square;
    measures.resize(std::max(measures.size(), other.measures.size()));
    for (std::size_t index = 0; index < other.measures.size(); ++index) {
        measures[index].top += other.measures[index].top;
        measures[index].bottom += other.measures[index].bottom;
        measures[index].tail += other.measures[index].tail;
    }
    drifts.resize(std::max(drifts.size(), other.drifts.size()));
    for (std::size_t index = 0; index < other.drifts.size(); ++index) {
        drifts[index].sum += other.drifts[index].sum;
        drifts[index].squares += other.drifts[index].squares;
    }
    restart += other.restart;
    cost += other.cost;
    usage += other.usage;
    fate = other.fate;
    dropped_events += other.dropped_events;
    return *this;
}

} // namespace ramify::detail
