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

/// Evenly spaced points that take the place of a tail's usual ones over a range, to locate a percentile there.
struct Zoom {
    double from = 0, cell = 0;
    std::size_t cells = 0; // 0 for no zoom

    [[nodiscard]] double edge(std::size_t index) const { return from + static_cast<double>(index) * cell; }
    [[nodiscard]] double to() const { return edge(cells); }

    void fields(auto& io) { io("from", from)("cell", cell)("cells", cells); }
};

/// The points at which a tail is reported. Bin i holds the values in (edge(i - 1), edge(i)], so P(value > edge) is
/// exact. Bin 0 holds all up to its edge.
class TailGrid {
public:
    /// From `origin` on, multiples of `step`; or, if that is 0, eight points for each doubling.
    explicit TailGrid(double step = 0, double origin = 0) : step_(step), origin_(origin) {}

    [[nodiscard]] TailGrid zoomed(const Zoom& zoom) const;

    // Without a step, an origin or a zoom, the bits of a value give its bin, from the first plain bin on.
    static constexpr unsigned shift = 49; // keeps the exponent and three bits of the mantissa
    static constexpr std::size_t first_plain_bin = 2;
    [[nodiscard]] bool is_plain() const { return step_ == 0 && origin_ == 0 && zoom_.cells == 0; }

    /// The bits of the least value in a plain bin.
    [[nodiscard]] static std::uint64_t least_bits(std::size_t bin) {
        return bits(smallest) + 1 + ((bin - first_plain_bin) << shift);
    }

    [[nodiscard]] std::size_t bin(double value) const;
    [[nodiscard]] double edge(std::size_t bin) const;

    [[nodiscard]] double origin() const { return origin_; }

    /// False for most points of the zoom, which are too many to list.
    [[nodiscard]] bool is_listed(std::size_t bin) const;

    /// True if the bin is so wide that its edge is a poor stand-in for its values.
    [[nodiscard]] bool is_coarse(std::size_t bin) const { return step_ == 0 && bin - zoom_bin_ - 1 >= zoom_.cells; }

    /// Values nearer to the origin than this are not told apart.
    static constexpr double smallest = 0x1p-40;

private:
    static std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

    [[nodiscard]] std::size_t usual_bin(double value) const;
    [[nodiscard]] double usual_edge(std::size_t bin) const;

    double step_, origin_;
    Zoom zoom_;
    std::size_t zoom_bin_ = 0;       // whose edge is the start of the zoom
    std::size_t bin_after_zoom_ = 0; // among the usual ones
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
