#pragma once

// Saves and restores the state of a run, bit for bit. A type takes part through a member such as
//
//     void fields(auto& io) { io("low", low)("high", high); }
//
// The names, and the numbers of enumerators, are part of the formats of checkpoints and shards. A field may be added:
// where a file lacks it, it keeps its default.

#include <ramify/parameters.hpp>
#include <ramify/value.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace ramify::detail {

template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

/// A number where JSON holds it exactly, and else a text.
Value exact_value(long double number);
long double exact_number(const Value& value);

template <class T>
Value saved(const T& object);
template <class T>
void restore(T& object, const Value& value);

struct FieldSaver {
    Value object = Value::object();

    FieldSaver& operator()(std::string_view name, const auto& field) {
        object[name] = saved(field);
        return *this;
    }
};

struct FieldRestorer {
    const Value* object;

    FieldRestorer& operator()(std::string_view name, auto& field) {
        if (const Value* const member = object->find(name)) {
            restore(field, *member);
        }
        return *this;
    }
};

template <class T>
Value saved(const T& object) {
    if constexpr (std::is_same_v<T, Value> || std::is_same_v<T, std::string> || std::is_same_v<T, bool>) {
        return object;
    } else if constexpr (std::is_enum_v<T>) {
        return static_cast<int>(object);
    } else if constexpr (std::is_arithmetic_v<T>) {
        return exact_value(static_cast<long double>(object));
    } else if constexpr (is_optional<T>) {
        return object ? saved(*object) : Value{};
    } else if constexpr (is_vector<T>) {
        Value list = Value::list();
        for (const typename T::value_type& item : object) {
            list.push_back(saved(item));
        }
        return list;
    } else {
        FieldSaver saver;
        const_cast<T&>(object).fields(saver); // which only reads them
        return std::move(saver.object);
    }
}

template <class T>
void restore(T& object, const Value& value) {
    if constexpr (std::is_same_v<T, Value>) {
        object = value;
    } else if constexpr (std::is_same_v<T, std::string>) {
        object = value.text();
    } else if constexpr (std::is_enum_v<T> || std::is_same_v<T, bool>) {
        object = static_cast<T>(static_cast<int>(value.number()));
    } else if constexpr (std::is_arithmetic_v<T>) {
        object = static_cast<T>(exact_number(value));
    } else if constexpr (is_optional<T>) {
        object.reset();
        if (value.kind() != Value::Kind::null) {
            restore(object.emplace(), value);
        }
    } else if constexpr (is_vector<T>) {
        object.clear();
        for (const Value& saved_item : value.items()) {
            typename T::value_type item{};
            restore(item, saved_item);
            object.push_back(std::move(item));
        }
    } else {
        FieldRestorer restorer{&value};
        object.fields(restorer);
    }
}

template <class T>
T restored(const Value& value) {
    T object{};
    restore(object, value);
    return object;
}

} // namespace ramify::detail
