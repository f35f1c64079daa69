#pragma once

// Brings what an earlier release saved into today's form, as it is read. No other code knows the earlier forms.

#include <ramify/detail/registry.hpp>
#include <ramify/value.hpp>

#include <string>

namespace ramify::detail {

/// A checkpoint, or a result whose shards are in today's form. A part with a broken seal is left as it is. Throws
/// InputError, which names the file, unless it holds a document in a format that this version knows.
Value read_document(const std::string& path, const Registry& registry);

/// A scenario has no format's number, so this goes by what its model declares.
Value migrated_scenario(Value scenario, const Registry& registry);

} // namespace ramify::detail
