#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace ramify::detail {

/// The points at which a tail is reported. Bin i holds the values in (edge(i - 1), edge(i)], so P(value > edge) is
/// exact. Bin 0 holds the origin and all below it.
class TailGrid {
public:
    /// From `origin` on, multiples of `step`; or, if that is 0, eight points for each doubling.
    explicit TailGrid(double step = 0, double origin = 0) : step_(step), origin_(origin) {}

    [[nodiscard]] std::size_t bin(double value) const {
        value -= origin_;
        if (step_ == 0 && value > smallest) [[likely]] {
            return ((std::bit_cast<std::uint64_t>(value) - 1) >> shift) + 2 -
                   (std::bit_cast<std::uint64_t>(smallest) >> shift);
        }
        if (value <= 0 || step_ == 0) {
            return value <= 0 ? 0 : 1;
        }
        return static_cast<std::size_t>(std::ceil(value < step_ * open_bin ? value / step_ * slack : open_bin));
    }

    [[nodiscard]] double edge(std::size_t bin) const {
        if (step_ > 0 || bin == 0) {
            return static_cast<double>(bin) < open_bin ? origin_ + static_cast<double>(bin) * step_ : HUGE_VAL;
        }
        return origin_ + std::bit_cast<double>((bin - 1 + (std::bit_cast<std::uint64_t>(smallest) >> shift)) << shift);
    }

private:
    static constexpr unsigned shift = 49; // keeps the exponent and three bits of the mantissa
    static constexpr double smallest = 0x1p-40;
    static constexpr double open_bin = 0x1p16;
    static constexpr double slack = 1 - 0x1p-50; // 3 * 0.1 / 0.1 is just above 3, yet that value is on the third edge

    double step_, origin_;
};

/// Weights by bin. It stores only the range of bins that it has met.
class Histogram {
public:
    // Each weight goes in one call late. Its bin is known by then, so no load has to wait for the address.
    void add(std::size_t bin, double weight) {
        if (last_bin_ - first_ < size_) [[likely]] {
            weights_[last_bin_ - first_] += last_weight_;
        } else {
            widen();
        }
        last_bin_ = bin;
        last_weight_ = weight;
    }

    void clear() {
        weights_.clear();
        size_ = 0;
        last_weight_ = 0;
    }

    /// The first bin, and the weights from there on.
    [[nodiscard]] std::pair<std::size_t, std::span<const double>> bins() {
        add(last_bin_, 0);
        return {first_, weights_};
    }

private:
    void widen();

    std::size_t first_ = 0, size_ = 0, last_bin_ = 0;
    double last_weight_ = 0;
    std::vector<double> weights_;
};

/// Where the observations of one quantity go. It is outside the arena, so it adds up over all paths.
struct QuantityData {
    std::size_t sum = 0;                                        // index into Core::sums, where the next two follow it
    [[nodiscard]] std::size_t count() const { return sum + 1; } // the weight of all observations
    [[nodiscard]] std::size_t exceeding() const { return sum + 2; } // the weight of those above the threshold

    double threshold = HUGE_VAL;
    bool polled = false; // a gauge that the run aims at, and scores on every path
    TailGrid grid;
    Histogram histogram;
    bool has_tail = true;

    void add(double* sums, double value, double weight) {
        sums[sum] += weight * value;
        sums[count()] += weight;
        if (value > threshold) {
            sums[exceeding()] += weight;
        }
        if (has_tail) {
            histogram.add(grid.bin(value), weight);
        }
    }
};

} // namespace ramify::detail
