#pragma once

// The one record of how much a path counts, which the controller and the forcer both change and a fork saves.

#include <ramify/detail/core.hpp>

namespace ramify::detail {

/// A path scores with the weight 1/factor, and ends when the factor falls below its ticket. The kernel reads the weight
/// at every score, so it is given each new one.
class PathWeight {
public:
    explicit PathWeight(Core& kernel) : kernel_(&kernel) { tell_kernel(); }

    [[nodiscard]] double factor() const { return factor_; }

    /// False for a forced copy before its own outcome.
    [[nodiscard]] bool counts() const { return counts_; }

    void set_factor(double factor) {
        factor_ = factor;
        weight_ = counts_ ? 1 / factor : 0;
        tell_kernel();
    }

    void set_counts(bool counts) {
        counts_ = counts;
        set_factor(factor_);
    }

    /// Call after this has been assigned to.
    void tell_kernel() const { kernel_->weight = weight_; }

    double ticket = 0; // 0 for a main path

private:
    Core* kernel_;
    double factor_ = 1, weight_ = 1;
    bool counts_ = true;
};

} // namespace ramify::detail
