#pragma once

// Packs an object into bytes, for another copy of the same program. A class lists its parts as for a checkpoint, with
// a member `fields(io)`.

#include <ramify/parameters.hpp>

#include <stdexcept>
#include <string>
#include <string_view>

namespace ramify::detail {

template <class T>
concept IsPair = requires(T pair) { pair.first, pair.second; };

template <class T>
concept IsMap = requires { typename T::mapped_type; };

template <class T>
concept IsSequence = is_vector<T> || std::is_same_v<T, std::string>;

struct Packer {
    std::string bytes;

    template <class T>
    Packer& operator()(std::string_view name, const T& field) {
        if constexpr (IsPair<T>) {
            (*this)(name, field.first)(name, field.second);
        } else if constexpr (std::is_trivially_copyable_v<T>) {
            bytes.append(reinterpret_cast<const char*>(&field), sizeof field);
        } else if constexpr (IsSequence<T> || IsMap<T>) {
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
        if constexpr (IsPair<T>) {
            (*this)(name, field.first)(name, field.second);
        } else if constexpr (std::is_trivially_copyable_v<T>) {
            if (bytes.size() < sizeof field) {
                throw std::runtime_error{"a message is cut short; do all ranks run the same program?"};
            }
            bytes.copy(reinterpret_cast<char*>(&field), sizeof field);
            bytes.remove_prefix(sizeof field);
        } else if constexpr (IsSequence<T>) {
            field.resize(next<std::size_t>());
            for (auto& item : field) {
                (*this)(name, item);
            }
        } else if constexpr (IsMap<T>) {
            for (auto left = next<std::size_t>(); left != 0; --left) {
                field.insert(field.end(), next<std::pair<typename T::key_type, typename T::mapped_type>>());
            }
        } else {
            field.fields(*this);
        }
        return *this;
    }

    template <class T>
    T next() {
        T object{};
        (*this)("", object);
        return object;
    }
};

template <class T>
std::string packed(const T& object) {
    return std::move(Packer{}("", object).bytes);
}

template <class T>
T unpacked(std::string_view bytes) {
    return Unpacker{bytes}.next<T>();
}

} // namespace ramify::detail
