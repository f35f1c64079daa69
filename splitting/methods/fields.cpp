#include "splitting/methods/fields.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace ramify::detail {

Value exact_value(long double number) {
    if (const auto narrow = static_cast<double>(number); narrow == number && std::isfinite(narrow)) {
        return narrow;
    }
    std::array<char, 64> text{};
    return std::string{text.data(), std::to_chars(text.begin(), text.end(), number).ptr};
}

long double exact_number(const Value& value) {
    long double number = value.number();
    std::from_chars(value.text().data(), value.text().data() + value.text().size(), number);
    return number;
}

} // namespace ramify::detail
