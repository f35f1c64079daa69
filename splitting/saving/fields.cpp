#include "splitting/saving/fields.hpp"

#include "kernel/values/text.hpp"

#include <ramify/errors.hpp>

#include <array>
#include <charconv>
#include <stdexcept>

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

std::size_t place_of_spelling(const Value& word, const Value& spellings) {
    const auto found = std::ranges::find(spellings.items(), word);
    if (found == spellings.items().end()) {
        throw InputError{"has " + value_text(word) + " where this version of Ramify knows only " +
                         value_text(spellings, SIZE_MAX)};
    }
    return static_cast<std::size_t>(found - spellings.items().begin());
}

void copy_from_message(std::span<std::byte> target, std::string_view bytes) {
    if (bytes.size() != target.size()) {
        throw std::runtime_error{"a message has the wrong length; do all ranks run the same program?"};
    }
    bytes.copy(reinterpret_cast<char*>(target.data()), target.size());
}

} // namespace ramify::detail
