#pragma once

// Reaches into a saved document, whose parts may be missing.

#include <ramify/value.hpp>

#include <algorithm>
#include <functional>
#include <string_view>

namespace ramify::detail {

/// Calls `change` on each part at a dotted path that is there and not null. A star stands for every item or member.
inline void each_part(Value& whole, std::string_view path, const std::function<void(Value&)>& change) {
    if (path.empty()) {
        return whole.kind() != Value::Kind::null ? change(whole) : void();
    }
    const std::string_view step = path.substr(0, path.find('.'));
    path.remove_prefix(std::min(step.size() + 1, path.size()));
    for (std::size_t index = 0; index < whole.items().size(); ++index) {
        if (step == "*" || (whole.kind() == Value::Kind::object && whole.keys()[index] == step)) {
            each_part(whole.at(index), path, change);
        }
    }
}

} // namespace ramify::detail
