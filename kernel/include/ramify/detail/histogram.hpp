#pragma once

// Weighted histograms, from which the tails of observed quantities are estimated.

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

    // Without a step or an origin, the bits of a value give its bin, from the first plain bin on.
    static constexpr unsigned shift = 49; // keeps the exponent and three bits of the mantissa
    static constexpr std::size_t first_plain_bin = 2;
    [[nodiscard]] bool is_plain() const { return step_ == 0 && origin_ == 0; }

    /// The bits of the least value in a plain bin.
    [[nodiscard]] static std::uint64_t least_bits(std::size_t bin) {
        return bits(smallest) + 1 + ((bin - first_plain_bin) << shift);
    }

    [[nodiscard]] std::size_t bin(double value) const {
        value -= origin_;
        if (step_ == 0 && value > smallest) {
            return first_plain_bin + ((bits(value) - least_bits(first_plain_bin)) >> shift);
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
    static constexpr double smallest = 0x1p-40;
    static constexpr double open_bin = 0x1p16;
    static constexpr double slack = 1 - 0x1p-50; // 3 * 0.1 / 0.1 is just above 3, yet that value is on the third edge

    static std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

    double step_, origin_;
};

/// Weights by bin. It stores only the range of bins that it has met.
class Histogram {
public:
    Histogram() = default;
    Histogram(Histogram&&) = default; // no copies, because it points into its own weights
    Histogram& operator=(Histogram&&) = default;

    /// False, and nothing is added, unless the value is finite and in a plain bin within the range.
    bool try_add(double value, double weight) {
        const std::uint64_t place = std::bit_cast<std::uint64_t>(value) - plain_from_;
        if (place >= plain_span_) [[unlikely]] {
            return false;
        }
        add_late(plain_weights_ + (place >> TailGrid::shift), weight);
        return true;
    }

    /// `grid` must be the same in every call.
    void add(const TailGrid& grid, double value, double weight);

    void clear();

    /// The first bin, and the weights from there on.
    [[nodiscard]] std::pair<std::size_t, std::span<const double>> bins() {
        settle();
        return {first_, weights_};
    }

private:
    // Each weight goes in one call late, when its address is known. Where speculative store bypass is disabled, every
    // load would wait for that address, which costs a small model a tenth of its speed.
    void add_late(double* cell, double weight) {
        *std::exchange(late_cell_, cell) += late_weight_;
        late_weight_ = weight;
    }

    void settle() {
        if (!weights_.empty()) {
            add_late(late_cell_, 0);
        }
    }

    void widen_to(std::size_t bin, const TailGrid& grid);

    std::uint64_t plain_from_ = 0, plain_span_ = 0; // in the bits of a value
    double* plain_weights_ = nullptr;
    double* late_cell_ = nullptr;
    double late_weight_ = 0;
    std::size_t first_ = 0;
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
        if (!histogram.try_add(value, weight)) [[unlikely]] {
            return add_any(sums, value, weight);
        }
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
