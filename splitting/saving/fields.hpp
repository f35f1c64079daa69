#pragma once

// The one serialiser: it turns an object into a Value and back. runner/io/json makes text or bytes of that.
//
// A type takes part by listing its keys once, for both directions, in a member or in a function beside it:
//
//     void fields(auto& io) { io("low", low)("high", high); }
//     void fields(auto& io, Range& range) { io("low", range.low)("high", range.high); }
//
// The keys, and the numbers of enumerators, are part of the saved formats. A member keeps its default where a file
// lacks its key. Any other change needs a step in runner/formats/migration.cpp.

#include <ramify/parameters.hpp>
#include <ramify/value.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

namespace ramify::detail {

enum class Form : std::uint8_t {
    state,   // for a later run, bit for bit: a number that JSON cannot hold is a text
    message, // for another copy of the same program: plain data stays as its bytes
    result   // for people: an enumerator is one of its `spellings(form, enumerator)`, and infinity is null
};

template <Form F = Form::state, class T>
Value saved(const T& object);
template <Form F = Form::state, class T>
void restore(T& object, const Value& value);

template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

template <Form F>
struct Saver {
    Value object = Value::object();

    /// A key that is always saved. An empty optional is null.
    Saver& operator()(std::string_view key, const auto& field) { return constant(key, saved<F>(field)); }

    /// A key that is left out if the member is empty or false.
    void if_any(std::string_view key, const auto& field) {
        if constexpr (requires { field.empty(); }) {
            if (!field.empty()) {
                (*this)(key, field);
            }
        } else if (field) {
            (*this)(key, field);
        }
    }

    /// A list that is saved as an object, with the names of its items for keys.
    void by_name(std::string_view key, const auto& items) {
        group(key, [&](Saver& named) { std::ranges::for_each(items, [&](const auto& one) { named(one.name, one); }); });
    }

    /// Members that are saved in an object of their own.
    void group(std::string_view key, const auto& list_members) {
        Saver inner;
        list_members(inner);
        constant(key, std::move(inner.object));
    }

    /// A key that no member holds.
    Saver& constant(std::string_view key, Value value) {
        object[key] = std::move(value);
        return *this;
    }

    /// Whether `key` is in the document, for keys that come and go together. In saving, `present` decides.
    [[nodiscard]] bool has(std::string_view /*key*/, bool present) const { return present; }

    /// The same, with a member that records it.
    [[nodiscard]] bool marks(std::string_view /*key*/, bool present) const { return present; }
};

template <Form F>
struct Restorer {
    const Value* object;

    Restorer& operator()(std::string_view key, auto& field) {
        if (const Value* const member = object->find(key)) {
            restore<F>(field, *member);
        }
        return *this;
    }

    void if_any(std::string_view key, auto& field) { (*this)(key, field); }

    template <class T>
    void if_any(std::string_view key, std::optional<T>& field) const {
        if (const Value* const member = object->find(key)) {
            restore<F>(field.emplace(), *member); // even from a null
        }
    }

    void by_name(std::string_view key, auto& items) const {
        group(key, [&](const Restorer& named) {
            for (std::size_t index = 0; index < named.object->keys().size(); ++index) {
                restore<F>(items.emplace_back(), named.object->items()[index]);
                items.back().name = named.object->keys()[index];
            }
        });
    }

    void group(std::string_view key, const auto& list_members) const {
        if (Restorer inner{object->find(key)}; inner.object != nullptr) {
            list_members(inner);
        }
    }

    void constant(std::string_view /*key*/, const Value& /*value*/) const {}
    [[nodiscard]] bool has(std::string_view key, bool /*present*/) const { return object->find(key) != nullptr; }
    bool marks(std::string_view key, bool& present) const { return present = has(key, present); }
};

using FieldSaver = Saver<Form::state>;
using FieldRestorer = Restorer<Form::state>;

/// A number where JSON holds it exactly, and else a text.
Value exact_value(long double number);
long double exact_number(const Value& value);

/// Where `word` is in `spellings`. Throws InputError if it is not.
std::size_t place_of_spelling(const Value& word, const Value& spellings);

/// Throws unless `bytes` are as many as `target` has.
void copy_from_message(std::span<std::byte> target, std::string_view bytes);

/// A type that has these is saved as a list of them.
template <class First, class Second>
auto items_of(Form /*form*/, std::pair<First, Second>& pair) {
    return std::tie(pair.first, pair.second);
}

/// A map's pair is not, though it can be copied as bytes, since the pair into which it is restored cannot.
template <class T>
concept Plain = std::is_trivially_copyable_v<T> && std::is_copy_assignable_v<T>;

template <class T>
concept PlainList = is_vector<T> && std::ranges::contiguous_range<T> && Plain<typename T::value_type>;

void list_fields(auto& io, auto& object) {
    if constexpr (requires { object.fields(io); }) {
        object.fields(io);
    } else {
        fields(io, object);
    }
}

template <Form F, class T>
Value saved(const T& object) {
    T& listed = const_cast<T&>(object); // whose members are only read
    if constexpr (std::is_same_v<T, Value> || std::is_same_v<T, std::string> || std::is_same_v<T, bool>) {
        return object;
    } else if constexpr (F == Form::message && Plain<T>) {
        return std::string_view{reinterpret_cast<const char*>(&object), sizeof object};
    } else if constexpr (F == Form::message && PlainList<T>) {
        return std::string_view{reinterpret_cast<const char*>(object.data()), std::span{object}.size_bytes()};
    } else if constexpr (F == Form::result && std::is_enum_v<T>) {
        return spellings(F, object).at(static_cast<std::size_t>(object));
    } else if constexpr (std::is_enum_v<T>) {
        return static_cast<int>(object);
    } else if constexpr (std::is_arithmetic_v<T>) {
        return F == Form::result ? Value{object} : exact_value(static_cast<long double>(object));
    } else if constexpr (is_optional<T>) {
        return object ? saved<F>(*object) : Value{};
    } else if constexpr (std::ranges::range<T>) {
        Value list = Value::list();
        for (const typename T::value_type& item : object) {
            list.push_back(saved<F>(item));
        }
        return list;
    } else if constexpr (requires { items_of(F, listed); }) {
        Value list = Value::list();
        std::apply([&](const auto&... items) { (list.push_back(saved<F>(items)), ...); }, items_of(F, listed));
        return list;
    } else if constexpr (requires { object.as_value; }) {
        return object.as_value; // its other members were read from this
    } else {
        Saver<F> saver;
        list_fields(saver, listed);
        return std::move(saver.object);
    }
}

template <class T, Form F = Form::state>
T restored(const Value& value) {
    T object{};
    restore<F>(object, value);
    return object;
}

template <Form F, class T>
void restore(T& object, const Value& value) {
    if constexpr (std::is_same_v<T, Value>) {
        object = value;
    } else if constexpr (std::is_same_v<T, std::string>) {
        object = value.text();
    } else if constexpr (std::is_same_v<T, bool>) {
        object = value.number() != 0;
    } else if constexpr (F == Form::message && Plain<T>) {
        copy_from_message(std::as_writable_bytes(std::span{&object, 1}), value.text());
    } else if constexpr (F == Form::message && PlainList<T>) {
        object.resize(value.text().size() / sizeof(typename T::value_type));
        copy_from_message(std::as_writable_bytes(std::span{object}), value.text());
    } else if constexpr (F == Form::result && std::is_enum_v<T>) {
        object = static_cast<T>(place_of_spelling(value, spellings(F, object)));
    } else if constexpr (std::is_enum_v<T>) {
        object = static_cast<T>(restored<int>(value));
    } else if constexpr (std::is_floating_point_v<T>) {
        object = value.kind() == Value::Kind::null ? NAN : static_cast<T>(exact_number(value));
    } else if constexpr (std::is_integral_v<T>) {
        using Limits = std::numeric_limits<T>;
        object = static_cast<T>(std::fmin(std::fmax(exact_number(value), Limits::min()), Limits::max()));
    } else if constexpr (is_optional<T>) {
        object.reset();
        if (value.kind() != Value::Kind::null) {
            restore<F>(object.emplace(), value);
        }
    } else if constexpr (std::ranges::range<T>) {
        object.clear();
        for (const Value& item : value.items()) {
            if constexpr (is_vector<T>) {
                object.push_back(restored<typename T::value_type, F>(item));
            } else {
                object.insert(object.end(),
                              restored<std::pair<typename T::key_type, typename T::mapped_type>, F>(item));
            }
        }
    } else if constexpr (requires { items_of(F, object); }) {
        auto next = value.items().begin();
        const auto take = [&](auto& item) { restore<F>(item, next != value.items().end() ? *next++ : Value{}); };
        std::apply([&](auto&... items) { (take(items), ...); }, items_of(F, object));
    } else {
        if constexpr (requires { object.as_value; }) {
            object.as_value = value;
        }
        Restorer<F> restorer{&value};
        list_fields(restorer, object);
    }
}

} // namespace ramify::detail
