#include "runner/io/spelling.hpp"

#include <algorithm>

namespace ramify::detail {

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

std::string slip_at(std::string_view text, std::size_t place) {
    const std::string_view rest = text.substr(std::min(place, text.size()));
    for (const char* const curly :
         {"\u201c", "\u201d", "\u201e", "\u2018", "\u2019", "\u00ab", // and as Windows has them
          "\x93", "\x94", "\x84", "\x91", "\x92", "\xab"}) {
        if (rest.starts_with(curly)) {
            return "there is a curly quote, as word processors make them; write a straight one, \"";
        }
    }
    if (const std::string_view number = around_comma(text, place - 1); !number.empty()) {
        return std::string{number} +
               " has a comma; write a decimal point, as in 2.5, and thousands without a separator";
    }
    return rest.starts_with('\'')  ? "there is a single quote; put keys and texts in double quotes, \""
           : rest.starts_with('#') ? "a comment begins with //, not with #"
                                   : "";
}

} // namespace ramify::detail
