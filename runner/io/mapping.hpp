#pragma once

// Writes plain structs as the JSON that people read, and reads them back. A struct takes part through a function
// `fields(io, object)` in this namespace, and an enum through a specialisation of `spellings`.

#include "kernel/text.hpp"
#include "runner/io/archive.hpp"
#include "runner/io/documents.hpp"

#include <ramify/errors.hpp>
#include <ramify/result.hpp>

#include <algorithm>
#include <cmath>

namespace ramify::detail::mapping {

/// A list of what is saved for each enumerator, in their order.
template <class Enum>
Value spellings();

template <class T>
Value written(const T& object);
template <class T>
void read(T& object, const Value& value);

template <class T>
bool is_empty(const T& field) {
    if constexpr (requires { field.empty(); }) {
        return field.empty();
    } else {
        return !field;
    }
}

struct Writer {
    Value object = Value::object();

    /// A key that is always saved. An empty optional is null.
    void operator()(std::string_view key, const auto& field) { object[key] = written(field); }

    /// A key that is left out if the member is empty or false.
    void if_any(std::string_view key, const auto& field) {
        if (!is_empty(field)) {
            (*this)(key, field);
        }
    }

    /// A list that is saved as an object, with the names of its items for keys.
    void by_name(std::string_view key, const auto& items) {
        Value& named = object[key] = Value::object();
        for (const auto& item : items) {
            named[item.name] = written(item);
        }
    }

    /// Members that are saved in an object of their own.
    void group(std::string_view key, const auto& list_fields) {
        Writer inner;
        list_fields(inner);
        object[key] = std::move(inner.object);
    }

    /// A key that no member holds.
    void constant(std::string_view key, const Value& value) { object[key] = value; }

    /// Whether `key` is in the document, for keys that come and go together. In writing, `present` decides.
    bool has(std::string_view /*key*/, bool present) { return present; }

    /// The same, with a member that records it.
    bool marks(std::string_view /*key*/, bool present) { return present; }
};

struct Reader {
    const Value* object;

    void operator()(std::string_view key, auto& field) const {
        if (const Value* const member = object->find(key)) {
            read(field, *member);
        }
    }

    template <class T>
    void if_any(std::string_view key, T& field) const {
        if constexpr (is_optional<T>) {
            if (const Value* const member = object->find(key)) {
                read(field.emplace(), *member);
            }
        } else {
            (*this)(key, field);
        }
    }

    void by_name(std::string_view key, auto& items) const {
        const Value named = at(*object, key);
        for (std::size_t index = 0; index < named.keys().size(); ++index) {
            read(items.emplace_back(), named.items()[index]);
            items.back().name = named.keys()[index];
        }
    }

    void group(std::string_view key, const auto& list_fields) const {
        Reader inner{&at(*object, key)};
        list_fields(inner);
    }

    void constant(std::string_view /*key*/, const Value& /*value*/) const {}
    [[nodiscard]] bool has(std::string_view key, bool /*present*/) const { return object->find(key) != nullptr; }
    bool marks(std::string_view key, bool& present) const { return present = has(key, present); }
};

template <class T>
Value written(const T& object) {
    if constexpr (std::is_enum_v<T>) {
        return item(spellings<T>(), static_cast<std::size_t>(object));
    } else if constexpr (is_vector<T>) {
        Value list = Value::list();
        for (const auto& entry : object) {
            list.push_back(written(entry));
        }
        return list;
    } else if constexpr (is_optional<T>) {
        return object ? written(*object) : Value{};
    } else if constexpr (std::is_convertible_v<T, Value>) {
        return object;
    } else if constexpr (std::is_same_v<T, results::Interval>) {
        return Value::list({object.low, object.high});
    } else if constexpr (requires { object.as_value; }) {
        return object.as_value;
    } else {
        Writer writer;
        fields(writer, const_cast<T&>(object)); // which only reads them
        return std::move(writer.object);
    }
}

template <class T>
void read(T& object, const Value& value) {
    if constexpr (std::is_same_v<T, Value>) {
        object = value;
    } else if constexpr (std::is_same_v<T, std::string>) {
        object = value.text();
    } else if constexpr (std::is_same_v<T, double>) {
        object = is_null(value) ? NAN : value.number(); // JSON has null for a number that is not finite
    } else if constexpr (std::is_integral_v<T>) {
        object = static_cast<T>(std::clamp(value.number(), 0.0, 0x1p63));
    } else if constexpr (std::is_enum_v<T>) {
        const std::vector<Value> known = spellings<T>().items();
        const auto found = std::ranges::find(known, value);
        if (found == known.end()) {
            throw InputError{"has " + value_text(value) + " where this version of Ramify knows only " +
                             value_text(known, SIZE_MAX)};
        }
        object = static_cast<T>(found - known.begin());
    } else if constexpr (is_vector<T>) {
        for (const Value& entry : value.items()) {
            read(object.emplace_back(), entry);
        }
    } else if constexpr (is_optional<T>) {
        if (!is_null(value)) {
            read(object.emplace(), value);
        }
    } else if constexpr (std::is_same_v<T, results::Interval>) {
        read(object.low, item(value, 0));
        read(object.high, item(value, 1));
    } else {
        if constexpr (requires { object.as_value; }) {
            object.as_value = value;
        }
        Reader reader{&value};
        fields(reader, object);
    }
}

template <class T>
T read_as(const Value& value) {
    T object;
    read(object, value);
    return object;
}

} // namespace ramify::detail::mapping
