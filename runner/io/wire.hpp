#pragma once

// Packs what has `fields` (see fields.hpp) into bytes, for messages between copies of one program.

#include "runner/io/archive.hpp"

#include <stdexcept>
#include <string>
#include <string_view>

namespace ramify::detail {

struct Packer {
    std::string bytes;

    template <class T>
    Packer& operator()(std::string_view name, const T& field) {
        if constexpr (std::is_trivially_copyable_v<T>) {
            bytes.append(reinterpret_cast<const char*>(&field), sizeof field);
        } else if constexpr (is_vector<T>) {
            (*this)(name, field.size());
            for (const auto& item : field) {
                (*this)(name, item);
            }
        } else {
            const_cast<T&>(field).fields(*this); // which only reads them
        }
        return *this;
    }
};

struct Unpacker {
    std::string_view bytes;

    template <class T>
    Unpacker& operator()(std::string_view name, T& field) {
        if constexpr (std::is_trivially_copyable_v<T>) {
            if (bytes.size() < sizeof field) {
                throw std::runtime_error{"a message is cut short; do all ranks run the same program?"};
            }
            bytes.copy(reinterpret_cast<char*>(&field), sizeof field);
            bytes.remove_prefix(sizeof field);
        } else if constexpr (is_vector<T>) {
            std::size_t size = 0;
            (*this)(name, size);
            field.resize(size);
            for (auto& item : field) {
                (*this)(name, item);
            }
        } else {
            field.fields(*this);
        }
        return *this;
    }
};

template <class T>
std::string packed(const T& object) {
    return std::move(Packer{}("", object).bytes);
}

template <class T>
T unpacked(std::string_view bytes) {
    T object{};
    Unpacker{bytes}("", object);
    return object;
}

} // namespace ramify::detail
