#pragma once

// The JSON objects that Ramify saves: results, sweeps, sizings and checkpoints.

#include <ramify/value.hpp>

#include <string>
#include <string_view>

namespace ramify::detail {

inline constexpr int document_format = 2;

/// With `format`, `version` and `kind`.
Value new_document(std::string_view kind);

/// A member, or null if there is none.
const Value& at(const Value& object, std::string_view key);

/// An item, or null if there is none.
const Value& item(const Value& list, std::size_t index);

inline bool is_null(const Value& value) {
    return value.kind() == Value::Kind::null;
}

Value without(const Value& object, std::string_view key);

/// Where `now` departs from `saved`, in words; empty if nowhere. The order of keys does not count.
std::string first_difference(const Value& saved, const Value& now, const std::string& path = {});

} // namespace ramify::detail
