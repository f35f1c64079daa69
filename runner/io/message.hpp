#pragma once

// Packs an object into bytes, for another copy of the same program.

#include "runner/io/json.hpp"
#include "splitting/saving/fields.hpp"

namespace ramify::detail {

std::string packed(const auto& object) {
    return cbor_bytes(saved<Form::message>(object));
}

template <class T>
T unpacked(std::string_view bytes) {
    return restored<T, Form::message>(parse_cbor(bytes));
}

} // namespace ramify::detail
