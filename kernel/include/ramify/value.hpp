#pragma once

// Value: the data of a scenario or a result, in the shapes that JSON has.

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace ramify {

/// What a scenario holds: nothing, a truth value, a number, a text, a list, or an object with named members.
class Value {
public:
    enum class Kind : std::uint8_t { null, boolean, number, text, list, object };

    Value() = default;

    // Implicit, because values are written as literals
    template <class Number>
        requires std::is_arithmetic_v<Number>
    Value(Number number)
        : kind_(std::is_same_v<Number, bool> ? Kind::boolean : Kind::number), number_(static_cast<double>(number)) {}
    Value(std::string text) : kind_(Kind::text), text_(std::move(text)) {}
    Value(std::string_view text) : Value(std::string{text}) {}
    Value(const char* text) : Value(std::string{text}) {}

    template <class Allocator>
    Value(const std::basic_string<char, std::char_traits<char>, Allocator>& text) : Value(std::string_view{text}) {}

    template <class T, class Allocator>
    Value(const std::vector<T, Allocator>& items) : kind_(Kind::list), items_(items.begin(), items.end()) {}

    static Value list(std::initializer_list<Value> items = {});
    static Value object(std::initializer_list<std::pair<std::string_view, Value>> members = {});

    [[nodiscard]] Kind kind() const { return kind_; }
    [[nodiscard]] double number() const { return number_; }
    [[nodiscard]] const std::string& text() const { return text_; }

    /// The items of a list, or the members of an object in the order of `keys()`.
    [[nodiscard]] const std::vector<Value>& items() const { return items_; }
    [[nodiscard]] const std::vector<std::string>& keys() const { return keys_; }

    /// Null if there is no such member.
    [[nodiscard]] const Value* find(std::string_view key) const;

    /// A member, added if it is missing; a value that is no object becomes one.
    Value& operator[](std::string_view key);
    Value& at(std::size_t index) { return items_.at(index); }
    void push_back(Value item);

    bool operator==(const Value& other) const;

private:
    Kind kind_ = Kind::null;
    double number_ = 0;
    std::string text_;
    std::vector<std::string> keys_;
    std::vector<Value> items_;
};

} // namespace ramify
