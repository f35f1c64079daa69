#include "kernel/values/text.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

namespace ramify::detail {
namespace {

bool same_letter(char a, char b) {
    return std::tolower(static_cast<unsigned char>(a)) == std::tolower(static_cast<unsigned char>(b));
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const std::size_t replaced = diagonal + (same_letter(letter, b[j - 1]) ? 0 : 1);
            diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
        }
    }
    return row.back();
}

} // namespace

const char* error_text(const std::exception& error) {
    return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "there is not enough memory" : error.what();
}

std::string number_text(double number) {
    std::array<char, 32> buffer{};
    const bool whole = std::abs(number) < 1e15 && number == std::floor(number);
    char* const end = whole ? std::to_chars(buffer.begin(), buffer.end(), number, std::chars_format::fixed).ptr
                            : std::to_chars(buffer.begin(), buffer.end(), number).ptr;
    return std::isnan(number) ? "NaN" : std::string{buffer.begin(), end};
}

std::string number_text(double number, int digits) {
    std::array<char, 40> buffer{};
    return {buffer.begin(),
            std::to_chars(buffer.begin(), buffer.end(), number, std::chars_format::general, digits).ptr};
}

double to_digits(double number, int digits) {
    return number_from(number_text(number, digits)).value_or(number);
}

std::string_view trimmed(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::optional<double> number_from(std::string_view text) {
    text = trimmed(text);
    text.remove_prefix(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0);
    double number = 0;
    const auto [stop, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc{} && stop == text.end() && std::isfinite(number) ? std::optional{number} : std::nullopt;
}

std::string value_text(const Value& value, std::size_t longest) {
    switch (value.kind()) {
    case Value::Kind::null: return "null";
    case Value::Kind::boolean: return value.number() != 0 ? "true" : "false";
    case Value::Kind::number: return number_text(value.number());
    case Value::Kind::text: return in_quotes(value.text());
    default: break;
    }
    const bool object = value.kind() == Value::Kind::object;
    std::string text = object ? "{" : "[";
    for (std::size_t index = 0; index < value.items().size(); ++index) {
        text += index == 0 ? "" : ", ";
        if (text.size() > longest) {
            text += "...";
            break;
        }
        text += (object ? in_quotes(value.keys()[index]) + ": " : "") + value_text(value.items()[index], longest);
    }
    return text + (object ? "}" : "]");
}

std::string in_quotes(std::string_view text) {
    constexpr std::size_t longest = 200;
    return '"' + std::string{text.substr(0, longest)} + (text.size() > longest ? "...\"" : "\"");
}

std::string joined(const std::vector<std::string_view>& words, std::string_view separator) {
    constexpr std::size_t most = 24;
    std::string text;
    for (std::size_t index = 0; index < std::min(words.size(), most + 1); ++index) {
        text.append(index == 0 ? "" : separator).append(index < most ? words[index] : "...");
    }
    return text;
}

bool same_ignoring_case(std::string_view a, std::string_view b) {
    return std::ranges::equal(a, b, same_letter);
}

std::optional<std::string_view> nearest(std::string_view word, const std::vector<std::string_view>& known) {
    std::optional<std::string_view> best;
    std::size_t least = word.size() / 3 + 2;
    for (const std::string_view candidate : known) {
        if (const std::size_t distance = edit_distance(word, candidate); distance < least) {
            least = distance;
            best = candidate;
        }
    }
    return best;
}

std::string suggestion(std::string_view word, const std::vector<std::string_view>& known, std::string_view plural) {
    if (known.empty()) {
        return "There are no " + std::string{plural} + ".";
    }
    const auto likely = nearest(word, known);
    return (likely ? "Did you mean " + in_quotes(*likely) + "? " : "") + "The " + std::string{plural} + " are " +
           joined(known) + ".";
}

} // namespace ramify::detail
