#pragma once

// The Poisson regression with piecewise-linear terms by which a factor is learned.

#include "splitting/paths/factors.hpp"

#include <cstddef>
#include <functional>
#include <vector>

namespace ramify::detail {

/// Samples for a Poisson regression: log E[response] = offset + a constant + one piecewise-linear term per column.
struct RegressionData {
    std::function<std::vector<double>(std::size_t)> column; // made on demand: all of them can take tens of megabytes
    std::vector<double> responses;
    std::vector<double> offsets;
    std::vector<std::size_t> clusters; // in rising order; samples of one cluster are correlated
};

struct FittedTerm {
    std::size_t column;
    Term term;
};

struct Fit {
    double constant = 0;
    std::vector<FittedTerm> terms;
};

/// Fits the columns in `required`, and those in `optional` that the clusters show to matter. The terms are shrunk
/// toward flat and straight, the more so the fewer clusters carry the response. Constant and repeated columns get no
/// term. With fewer than three clusters that scored, the fit is empty.
Fit fit_terms(const RegressionData& data, const std::vector<std::size_t>& required,
              const std::vector<std::size_t>& optional);

} // namespace ramify::detail
