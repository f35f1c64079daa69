#include <ramify/detail/histogram.hpp>

#include <ramify/measures.hpp>

#include <algorithm>

namespace ramify::detail {
namespace {

constexpr double open_bin = 0x1p16;
constexpr double slack = 1 - 0x1p-50; // 3 * 0.1 / 0.1 is just above 3, yet that value is on the third edge

} // namespace

TailGrid TailGrid::zoomed(const Zoom& zoom) const {
    TailGrid grid{step_, origin_};
    if (zoom.cells != 0) {
        grid.zoom_ = zoom;
        grid.zoom_bin_ = usual_bin(zoom.from);
        const std::size_t last = usual_bin(zoom.to());
        grid.bin_after_zoom_ = last + (usual_edge(last) <= zoom.to() ? 1 : 0);
    }
    return grid;
}

std::size_t TailGrid::usual_bin(double value) const {
    value -= origin_;
    if (step_ == 0 && value > smallest) {
        return first_plain_bin + ((bits(value) - least_bits(first_plain_bin)) >> shift);
    }
    if (value <= 0 || step_ == 0) {
        return value <= 0 ? 0 : 1;
    }
    return static_cast<std::size_t>(std::ceil(value < step_ * open_bin ? value / step_ * slack : open_bin));
}

double TailGrid::usual_edge(std::size_t bin) const {
    if (step_ > 0 || bin == 0) {
        return static_cast<double>(bin) < open_bin ? origin_ + static_cast<double>(bin) * step_ : HUGE_VAL;
    }
    return origin_ + std::bit_cast<double>((bin - 1 + (bits(smallest) >> shift)) << shift);
}

std::size_t TailGrid::bin(double value) const {
    if (zoom_.cells == 0 || value <= zoom_.from) {
        return usual_bin(value);
    }
    if (value <= zoom_.to()) {
        return zoom_bin_ + static_cast<std::size_t>(std::ceil((value - zoom_.from) / zoom_.cell));
    }
    return zoom_bin_ + zoom_.cells + 1 + (std::max(usual_bin(value), bin_after_zoom_) - bin_after_zoom_);
}

double TailGrid::edge(std::size_t bin) const {
    if (zoom_.cells == 0 || bin < zoom_bin_) {
        return usual_edge(bin);
    }
    const std::size_t index = bin - zoom_bin_;
    return index <= zoom_.cells ? zoom_.edge(index) : usual_edge(bin_after_zoom_ + index - zoom_.cells - 1);
}

bool TailGrid::is_listed(std::size_t bin) const {
    constexpr std::size_t listed_of_zoom = 8;
    const std::size_t index = bin - zoom_bin_;
    return index > zoom_.cells || usual_edge(usual_bin(edge(bin))) == edge(bin) ||
           index % (zoom_.cells / listed_of_zoom + 1) == 0;
}

void Histogram::add(const TailGrid& grid, double value, double weight) {
    const std::size_t bin = grid.bin(value);
    if (bin - first_ >= weights_.size()) [[unlikely]] {
        if (weight == 0) {
            return;
        }
        widen_to(bin, grid);
    }
    add_late(&weights_[bin - first_], weight);
}

void Histogram::widen_to(std::size_t bin, const TailGrid& grid) {
    const KernelHeap unwatched;
    settle();
    if (weights_.empty()) {
        first_ = bin;
    }
    if (bin < first_) {
        weights_.insert(weights_.begin(), first_ - bin, 0);
        first_ = bin;
    } else {
        weights_.resize(bin - first_ + 1);
    }
    late_cell_ = weights_.data();

    const std::size_t from = std::max(first_, TailGrid::first_plain_bin);
    if (const std::size_t end = first_ + weights_.size(); grid.is_plain() && from < end) {
        plain_weights_ = &weights_[from - first_];
        plain_from_ = TailGrid::least_bits(from);
        // The last bin of all ends at infinity, which must still be refused.
        plain_span_ = std::min(TailGrid::least_bits(end), std::bit_cast<std::uint64_t>(HUGE_VAL)) - plain_from_;
    }
}

void Histogram::clear() {
    weights_.clear();
    plain_span_ = 0;
    late_weight_ = 0;
}

void QuantityData::add_any(double* sums, double value, double weight) {
    add_to_sums(sums, finite(value), weight);
    if (has_tail) {
        histogram.add(grid, value, weight);
    }
}

} // namespace ramify::detail
