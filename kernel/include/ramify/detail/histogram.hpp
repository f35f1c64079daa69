#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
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
        if (value <= 0) {
            return 0;
        }
        if (step_ > 0) {
            return static_cast<std::size_t>(std::ceil(value < step_ * open_bin ? value / step_ * slack : open_bin));
        }
        const auto bits = std::bit_cast<std::uint64_t>(value > smallest ? value : smallest);
        return ((bits - 1) >> shift) + 1 - (std::bit_cast<std::uint64_t>(smallest) >> shift) + 1;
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
    void add(std::size_t bin, double weight) {
        if (bin - first_ >= weights_.size()) [[unlikely]] {
            widen(bin);
        }
        weights_[bin - first_] += weight;
    }

    void clear() { weights_.clear(); }
    [[nodiscard]] std::size_t first() const { return first_; }
    [[nodiscard]] std::span<const double> weights() const { return weights_; }

private:
    void widen(std::size_t bin);

    std::size_t first_ = 0;
    std::vector<double> weights_;
};

/// Where the observations of one quantity go. It is outside the arena, so it adds up over all paths.
struct QuantityData {
    std::size_t sum = 0;       // index into Core::sums, as are the next two
    std::size_t count = 0;     // the weight of all observations
    std::size_t exceeding = 0; // the weight of those above the threshold
    double threshold = HUGE_VAL;
    bool polled = false; // a gauge that the run aims at, and scores on every path
    TailGrid grid;
    Histogram histogram;
    bool has_tail = true;

    void add(double* sums, double value, double weight) {
        sums[sum] += weight * value;
        sums[count] += weight;
        if (value > threshold) {
            sums[exceeding] += weight;
        }
        if (has_tail) {
            histogram.add(grid.bin(value), weight);
        }
    }
};

} // namespace ramify::detail
