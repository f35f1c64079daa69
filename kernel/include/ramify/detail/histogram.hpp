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
    explicit TailGrid(double step = 0, double origin = 0)
        : step_(step), origin_(origin),
          plain_values_(step == 0 && origin == 0 ? bits(HUGE_VAL) - bits(smallest) - 1 : 0) {}

    /// True if the grid has neither a step nor an origin, and the value is finite and above its first points.
    [[nodiscard]] bool is_plain(double value) const { return rank(value) < plain_values_; }
    [[nodiscard]] static std::size_t plain_bin(double value) { return (rank(value) >> shift) + 2; }

    [[nodiscard]] std::size_t bin(double value) const {
        value -= origin_;
        if (step_ == 0 && value > smallest) {
            return plain_bin(value);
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
        return origin_ + std::bit_cast<double>((bin - 1 + (bits(smallest) >> shift)) << shift);
    }

private:
    static constexpr unsigned shift = 49; // keeps the exponent and three bits of the mantissa
    static constexpr double smallest = 0x1p-40;
    static constexpr double open_bin = 0x1p16;
    static constexpr double slack = 1 - 0x1p-50; // 3 * 0.1 / 0.1 is just above 3, yet that value is on the third edge

    static std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

    /// Among the numbers above `smallest`. It wraps around for the others.
    static std::uint64_t rank(double value) { return bits(value) - (bits(smallest) + 1); }

    double step_, origin_;
    std::uint64_t plain_values_;
};

/// Weights by bin. It stores only the range of bins that it has met.
class Histogram {
public:
    [[nodiscard]] bool has_room() const { return last_bin_ - first_ < size_; }

    // Each weight goes in one call late. Its bin is known by then, so no load has to wait for the address.
    void add(std::size_t bin, double weight) {
        if (has_room()) [[likely]] {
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

    /// Fails unless the value is finite.
    void add(double* sums, double value, double weight) {
        if (!grid.is_plain(value) || !histogram.has_room()) [[unlikely]] {
            return add_any(sums, value, weight);
        }
        histogram.add(TailGrid::plain_bin(value), weight);
        add_to_sums(sums, value, weight);
    }

private:
    // Out of line, so that the common case makes no call and keeps its values in registers.
    void add_any(double* sums, double value, double weight);

    void add_to_sums(double* sums, double value, double weight) const {
        double* const own = sums + sum;
        own[0] += weight * value;
        own[1] += weight;
        if (value > threshold) {
            own[2] += weight;
        }
    }
};

} // namespace ramify::detail
