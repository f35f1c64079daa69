#pragma once

// The earlier form of format 1 has the higher powers of the scores, and not their products with the denominators.

#include <ramify/value.hpp>

namespace ramify::detail {

/// Estimates what the saved sums of one measure lack, if they do.
///
/// The residuals are taken to have the shape of the numerators. What they vary by beyond the numerators is taken to
/// come from a single replication, so the checks fail if it matters, until enough new replications outweigh it.
void estimate_missing_products(Value& scores);

} // namespace ramify::detail
