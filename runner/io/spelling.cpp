#include "runner/io/spelling.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/encoding.hpp"

#include <algorithm>
#include <array>

namespace ramify::detail {
namespace {

/// Of the text in quotes that `rest` begins with. One that is not closed ends with its line.
std::size_t length_of_text(std::string_view rest) {
    std::size_t end = 1;
    while (end < rest.size() && rest[end] != '"' && rest[end] != '\n') {
        end += rest[end] == '\\' ? 2U : 1U;
    }
    return std::min(end + 1, rest.size());
}

/// Of the comment or the odd space that `rest` begins with; 0 if there is none.
std::size_t length_of_gap(std::string_view rest) {
    if (rest.starts_with("//")) {
        return std::min(rest.find_first_of("\r\n"), rest.size());
    }
    if (rest.starts_with("/*")) {
        const std::size_t end = rest.find("*/", 2);
        return end != std::string_view::npos ? end + 2 : 0;
    }
    constexpr std::array<std::string_view, 6> spaces{"\u00a0", "\u202f", "\u200b", "\ufeff", "\xa0", "\x1a"};
    const auto* const space = std::ranges::find_if(spaces, [&](auto one) { return rest.starts_with(one); });
    return space != spaces.end() ? space->size() : 0;
}

void blank_trailing_comma(std::string& text) {
    const auto last_before = [&](std::size_t end) {
        return std::string_view{text}.substr(0, end).find_last_not_of(" \t\r\n");
    };
    if (const std::size_t comma = last_before(text.size()); comma != std::string::npos && text[comma] == ',') {
        const std::size_t before = last_before(comma);
        text[comma] = before != std::string::npos && text[before] != '[' && text[before] != '{' ? ' ' : ',';
    }
}

/// The parser stops at the end of a word that does not fit, and people look for its start.
std::size_t start_of_word(std::string_view text, std::size_t place) {
    return text.substr(0, place).find_last_of(" \t\r\n,:[]{}") + 1;
}

/// Empty if it is no usual slip.
std::string slip_at(std::string_view text, std::size_t place) {
    const std::string_view rest = text.substr(std::min(place, text.size()));
    for (const char* const curly :
         {"\u201c", "\u201d", "\u201e", "\u2018", "\u2019", "\u00ab", // and as Windows has them
          "\x93", "\x94", "\x84", "\x91", "\x92", "\xab"}) {
        if (rest.starts_with(curly)) {
            return "there is a curly quote, as word processors make them; write a straight one, \"";
        }
    }
    if (const std::string_view number = around_comma(text, start_of_word(text, place) - 1); !number.empty()) {
        return std::string{number} +
               " has a comma; write a decimal point, as in 2.5, and thousands without a separator";
    }
    return rest.starts_with('\'')  ? "there is a single quote; put keys and texts in double quotes, \""
           : rest.starts_with('#') ? "a comment begins with //, not with #"
           : rest.starts_with('/') ? "a comment begins with // or with /*. If it begins with /*, close it with */"
                                   : "";
}

} // namespace

std::string strict_json(std::string_view typed) {
    std::string text;
    text.reserve(typed.size());
    for (std::size_t length = 0; !typed.empty(); typed.remove_prefix(length)) {
        const char first = typed.front();
        length = first == '"'                                                    ? length_of_text(typed)
                 : (first == '/' || first < ' ' || first > '~') && first != '\n' ? length_of_gap(typed)
                                                                                 : 0;
        if (first == '"') {
            text += as_utf8(typed.substr(0, length));
        } else if (length != 0) {
            text.append(" ").append(static_cast<std::size_t>(std::ranges::count(typed.substr(0, length), '\n')), '\n');
        } else if (typed.starts_with("/*")) {
            return text += typed; // it is never closed
        } else {
            if (first == ']' || first == '}') {
                blank_trailing_comma(text);
            }
            text += first;
            length = 1;
        }
    }
    return text;
}

std::string line_text(std::string_view text, std::size_t place) {
    return "line " + std::to_string(1 + std::ranges::count(text.substr(0, place), '\n')) + ": ";
}

std::string_view around_comma(std::string_view text, std::size_t place) {
    constexpr std::string_view digits = "0123456789";
    if (place == 0 || place >= text.size() || text[place] != ',') {
        return {};
    }
    const std::size_t first = text.find_last_not_of(digits, place - 1) + 1;
    const std::size_t end = std::min(text.find_first_not_of(digits, place + 1), text.size());
    return first < place && end > place + 1 ? text.substr(first, std::min<std::size_t>(40, end - first)) : "";
}

std::string complaint(std::string_view text, std::size_t place, std::string_view fault) {
    const char stop = place < text.size() ? text[place] : '\n';
    if (fault.starts_with("invalid string") && (stop == '\n' || stop == '\r')) {
        return "a text has no closing quote; end it with a straight one, \", and not a curly one";
    }
    if (fault.starts_with("invalid string") && stop == '\t') {
        return "a text has a tab in it; write it as \\t";
    }
    if (place >= text.size() && !fault.starts_with("invalid")) {
        return "it ends before its last bracket is closed";
    }
    if (const std::string slip = slip_at(text, place); !slip.empty()) {
        return slip;
    }
    const std::string_view rest = text.substr(start_of_word(text, place), 20);
    return "at " + in_quotes(as_utf8(rest.substr(0, rest.find_first_of("\r\n")))) + ": " + std::string{fault};
}

} // namespace ramify::detail
