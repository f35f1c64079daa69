#include "splitting/batches/summary.hpp"

#include "splitting/statistics/add_each.hpp"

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

void TailSums::add(Histogram& histogram, double total) {
    const auto [first, weights] = histogram.bins();
    if (weights.empty()) {
        return;
    }
    const std::size_t end = first + weights.size();
    cover(first, end);
    // From the top down, so that the far tail is not lost in the rounding of the bulk.
    double above = 0;
    for (std::size_t bin = end - 1; bin > first_; --bin) {
        above += bin >= first ? weights[bin - first] : 0;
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

std::vector<TailEstimate> MeasureSums::tail_estimates(const TailGrid& grid) const {
    std::vector<TailEstimate> list;
    if (scores.exposure() == 0) {
        return list;
    }
    std::size_t bin = tail.first();
    if (bin != 0) {
        list.push_back({grid.edge(bin - 1), {.ratio = 1, .count = scores.count(), .nonzero = scores.count()}});
    }
    for (const NumeratorSums<double>& point : tail.points()) {
        list.push_back({grid.edge(bin), ratio_statistics(point, scores.denominators()), grid.is_coarse(bin)});
        ++bin;
    }
    return list;
}

void LogRows::add(const LogEntry& log, std::uint64_t replication) {
    const auto width = static_cast<std::ptrdiff_t>(log.columns.size());
    for (auto cell = log.cells.begin(); cell != log.cells.end() && rows.size() < most_log_rows; cell += width) {
        std::vector<double>& row = rows.emplace_back(1, static_cast<double>(replication));
        row.insert(row.end(), cell, cell + width);
    }
    written += log.written;
}

LogRows& LogRows::operator+=(const LogRows& other) {
    std::copy_n(other.rows.begin(), std::min(other.rows.size(), most_log_rows - rows.size()), std::back_inserter(rows));
    written += other.written;
    return *this;
}

Summary& Summary::operator+=(const Summary& other) {
    scores += other.scores;
    plain_square += other.plain_square;
    add_each(measures, other.measures);
    add_each(drifts, other.drifts);
    add_each(logs, other.logs);
    restart += other.restart;
    sample += other.sample;
    cost += other.cost;
    usage += other.usage;
    completion = other.completion;
    dropped_events += other.dropped_events;
    return *this;
}

} // namespace ramify::detail
