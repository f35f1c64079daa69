#pragma once

// How a model reads its parameters from a scenario, with their defaults, units and ranges.

#include <ramify/containers.hpp>
#include <ramify/value.hpp>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace ramify {

/// What a parameter means and may be. For a list, the range applies to each item.
struct Spec {
    std::string_view unit{};
    std::optional<double> min{};
    std::optional<double> above{};
    std::optional<double> max{};
    std::optional<double> below{};
    std::string_view about{};
};

namespace detail {

struct ParameterNode;

struct ParameterType {
    Value::Kind kind = Value::Kind::null; // null takes anything
    bool whole = false;
    double lowest = -std::numeric_limits<double>::max();
    double highest = std::numeric_limits<double>::max();
    int list_depth = 0;
};

template <class T>
inline constexpr bool is_vector = false;
template <class T, class Allocator>
inline constexpr bool is_vector<std::vector<T, Allocator>> = true;

template <class T>
constexpr ParameterType parameter_type() {
    if constexpr (is_vector<T>) {
        ParameterType type = parameter_type<typename T::value_type>();
        ++type.list_depth;
        return type;
    } else if constexpr (std::same_as<T, bool>) {
        return {.kind = Value::Kind::boolean};
    } else if constexpr (std::integral<T>) {
        // Numbers are doubles, which hold every whole number up to 2^53 - 1 and tell it from the next.
        constexpr double exact = 0x1p53 - 1;
        constexpr auto lowest = static_cast<double>(std::numeric_limits<T>::min());
        constexpr auto highest = static_cast<double>(std::numeric_limits<T>::max());
        return {Value::Kind::number, true, lowest < -exact ? -exact : lowest, highest > exact ? exact : highest};
    } else if constexpr (std::floating_point<T>) {
        return {.kind = Value::Kind::number};
    } else if constexpr (std::same_as<T, Value>) {
        return {};
    } else {
        static_assert(std::same_as<T, String> || std::same_as<T, std::string>,
                      "a parameter is a number, a bool, a String or a Vector of them");
        return {.kind = Value::Kind::text};
    }
}

template <class T>
T from_value(const Value& value) {
    if constexpr (is_vector<T>) {
        T items;
        items.reserve(value.items().size());
        for (const Value& item : value.items()) {
            items.push_back(from_value<typename T::value_type>(item));
        }
        return items;
    } else if constexpr (std::is_arithmetic_v<T>) {
        return static_cast<T>(value.number());
    } else if constexpr (std::same_as<T, Value>) {
        return value;
    } else {
        return T{std::string_view{value.text()}};
    }
}

} // namespace detail

/// One object of a scenario. Reading a key declares it; a key that nobody reads is refused as unknown. A value of the
/// wrong type or range throws an InputError that names its place. Use it only while the model is constructed.
class Parameters {
public:
    explicit Parameters(detail::ParameterNode& node) : node_(&node) {}

    template <class T>
    [[nodiscard]] T get(std::string_view name, const T& fallback, const Spec& spec = {}) const {
        const Value* value = read(name, detail::parameter_type<T>(), spec, fallback, false);
        return value != nullptr ? detail::from_value<T>(*value) : fallback;
    }

    [[nodiscard]] String get(std::string_view name, const char* fallback, const Spec& spec = {}) const {
        return get(name, String{fallback}, spec);
    }

    /// A parameter that may be left out, and has no default.
    template <class T>
    [[nodiscard]] std::optional<T> optional(std::string_view name, const Spec& spec = {}) const {
        const Value* value = read(name, detail::parameter_type<T>(), spec, {}, false);
        return value != nullptr ? std::optional<T>{detail::from_value<T>(*value)} : std::nullopt;
    }

    template <class T>
    [[nodiscard]] T required(std::string_view name, const Spec& spec = {}) const {
        return detail::from_value<T>(*read(name, detail::parameter_type<T>(), spec, {}, true));
    }

    /// The index of one of `options`, in any letter case. The first is the default.
    [[nodiscard]] std::size_t choice(std::string_view name, const std::vector<std::string_view>& options,
                                     std::string_view about = {}) const;

    /// The path of a file that the model reads, which the key gives relative to the scenario. The file's digest becomes
    /// the key NAME_digest, so that a checkpoint, a shard or a result cannot be continued with other content.
    [[nodiscard]] std::string file(std::string_view name, std::string_view about = {}) const;

    /// A nested object. `fallback` stands in when it is left out.
    [[nodiscard]] Parameters group(std::string_view name, const Value& fallback = Value::object(),
                                   std::string_view about = {}) const;

    /// A list of nested objects.
    [[nodiscard]] std::vector<Parameters> groups(std::string_view name, const Value& fallback = Value::list(),
                                                 std::string_view about = {}) const;

    /// What the scenario gives for a key, without declaring it; null if it is left out.
    [[nodiscard]] Value::Kind kind_of(std::string_view name) const;

    /// Refuses a `word` that is none of the `known` ones, and suggests the nearest. `plural` says what they are.
    [[noreturn]] void reject_unknown(std::string_view name, std::string_view word,
                                     const std::vector<std::string_view>& known, std::string_view plural) const;

    /// Refuses a value for a reason of the model's own. An empty name refuses the whole object.
    [[noreturn]] void reject(std::string_view name, std::string_view reason) const;

private:
    [[nodiscard]] const Value* read(std::string_view name, const detail::ParameterType& type, const Spec& spec,
                                    const Value& fallback, bool needed) const;

    detail::ParameterNode* node_;
};

/// The parameters of the model that is being constructed, or the settings of the rule.
Parameters parameters();

/// Declares a parameter and gives its value. The default sets the type, so write `1.0` for a real number.
template <class T>
auto parameter(std::string_view name, const T& fallback, const Spec& spec = {}) {
    return parameters().get(name, fallback, spec);
}

} // namespace ramify
