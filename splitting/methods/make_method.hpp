#pragma once

// Lets the list of methods make a type that it cannot see. The file of each method includes this, and instantiates
// `make_method` for its own type.

#include "splitting/methods/calibrator.hpp"

namespace ramify::detail {

template <class Type>
std::unique_ptr<Method> make_method(const CommonSettings& settings) {
    return std::make_unique<Type>(settings);
}

} // namespace ramify::detail
