#pragma once

// Adds the place in the scenario to the error of a part of a model.

#include <ramify/errors.hpp>
#include <ramify/parameters.hpp>

namespace ramify::detail {

/// Calls `build`, and names the place in the scenario if a part refuses what it was given.
template <class Build>
auto at_place(const Parameters& place, std::string_view key, Build build) {
    try {
        return build();
    } catch (const InputError& error) {
        place.reject(key, error.what());
    }
}

} // namespace ramify::detail
