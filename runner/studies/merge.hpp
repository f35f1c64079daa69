#pragma once

// Joins the saved shards of a run or a sweep into the result that one program would have given.

#include "runner/io/result_json.hpp"

#include <ramify/detail/registry.hpp>

#include <string>
#include <vector>

namespace ramify::detail {

struct SavedResult {
    AnyResult result;
    Value document;
};

/// A single file that is no shard comes back with its document as it is, whichever version wrote it. Throws InputError.
SavedResult merge_files(const std::vector<std::string>& paths, const Registry& registry);

} // namespace ramify::detail
