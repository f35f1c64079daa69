#pragma once

#include "runner/run/estimation.hpp"
#include "runner/run/schedule.hpp"
#include "runner/scenario/scenario.hpp"

#include <string>
#include <vector>

namespace ramify::detail {

/// The part of a shard's result from which it is merged.
Value shard_value(Shard shard, const Scenario& scenario, const Estimation& run);

/// Joins the shards of a run or a sweep. A single file that is no shard comes back as it is. Throws InputError.
Value merge_files(const std::vector<std::string>& paths, const Registry& registry);

} // namespace ramify::detail
