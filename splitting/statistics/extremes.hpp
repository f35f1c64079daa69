#pragma once

// The replications with the largest residuals, and the tail index that they give.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// Keeps the pairs (x, y) that lie furthest from x = r y.
///
/// The final r is not known yet, so they are chosen by the ratio so far. It is close by the time that any must go, and
/// more are kept than the tail index uses.
class Extremes {
public:
    explicit Extremes(std::size_t capacity) : capacity_(capacity) {}

    /// Returns true if it is time to `prune`.
    bool add(double x, double y) {
        hits_ += x != 0 ? 1 : 0;
        if (const Pair pair{x, y}; pair.distance(ratio_) > least_kept_) {
            pairs_.push_back(pair);
        }
        return pairs_.size() >= 2 * capacity_;
    }

    Extremes& operator+=(const Extremes& other);

    /// Drops those beyond the capacity.
    void prune(double ratio);

    [[nodiscard]] double largest_residual(double ratio) const;

    /// Hill's estimate over the sqrt(k) residuals of the largest size, where k numerators are not 0.
    [[nodiscard]] double tail_index(double ratio) const;

    void fields(auto& io) { io("pairs", pairs_)("hits", hits_); }

private:
    struct Pair {
        double x = 0, y = 0;

        [[nodiscard]] double distance(double ratio) const { return std::abs(x - ratio * y); }

        void fields(auto& io) { io("x", x)("y", y); }
    };

    std::size_t capacity_;
    std::vector<Pair> pairs_;
    std::uint64_t hits_ = 0;
    double ratio_ = 0, least_kept_ = -1; // as of the last pruning
};

} // namespace ramify::detail
