#include "runner/io/spelling.hpp"

#include "runner/io/encoding.hpp"
#include "runner/io/json.hpp"

#include <ramify/errors.hpp>

#include <algorithm>
#include <array>
#include <vector>

namespace ramify::detail {
namespace {

bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

/// Blanks what JSON does not allow but has a clear meaning, so that lines and columns stay where they are.
class Tidier {
public:
    explicit Tidier(std::string text) : text_(std::move(text)) {}

    std::string tidied() && {
        while (place_ < text_.size()) {
            if (!blank_filler()) {
                take_token();
            }
        }
        if (last_ == std::string::npos) {
            throw InputError{R"(is empty; a scenario is at least {"model": "NAME"})"};
        }
        return std::move(text_);
    }

private:
    /// Commas between two digits of a list: "[2,5]" is two numbers, but "[2,5, 6]" may well not be three.
    struct Bracket {
        bool is_list;
        std::size_t tight_comma = std::string::npos;
        bool has_loose_comma = false, has_point = false;
    };

    [[nodiscard]] std::string_view rest() const { return std::string_view{text_}.substr(place_); }
    [[nodiscard]] char letter_at(std::size_t place) const { return place < text_.size() ? text_[place] : '\0'; }

    [[noreturn]] void refuse(std::size_t place, const std::string& reason) const {
        const auto line = 1 + std::ranges::count(std::string_view{text_}.substr(0, place), '\n');
        throw InputError{"line " + std::to_string(line) + ": " + reason};
    }

    void blank_to(std::size_t end) {
        for (; place_ < std::min(end, text_.size()); ++place_) {
            text_[place_] = text_[place_] == '\n' ? '\n' : ' ';
        }
    }

    bool blank_filler() {
        constexpr std::array<std::string_view, 9> spaces{" ",      "\n",     "\t",     "\r",  "\u00a0",
                                                         "\u202f", "\u200b", "\ufeff", "\x1a"};
        const auto* const space =
            std::ranges::find_if(spaces, [&](std::string_view one) { return rest().starts_with(one); });
        if (space != spaces.end()) {
            blank_to(place_ + space->size());
        } else if (rest().starts_with("//")) {
            blank_to(text_.find('\n', place_));
        } else if (rest().starts_with("/*")) {
            const std::size_t end = text_.find("*/", place_ + 2);
            if (end == std::string::npos) {
                refuse(place_, "a comment that begins with /* has no end; close it with */");
            }
            blank_to(end + 2);
        } else {
            return false;
        }
        return true;
    }

    void take_token() {
        for (const std::string_view curly : {"\u201c", "\u201d", "\u201e", "\u2018", "\u2019", "\u00ab"}) {
            if (rest().starts_with(curly)) {
                refuse(place_, "there is a curly quote, as word processors make them; write a straight one, \"");
            }
        }
        switch (text_[place_]) {
        case '"': skip_string(); break;
        case '\'': refuse(place_, "there is a single quote; put keys and texts in double quotes, \"");
        case '#': refuse(place_, "a comment begins with //, not with #");
        case '[':
        case '{': open(); break;
        case ']':
        case '}': close(); break;
        case ',': take_comma(); break;
        case '.':
            if (!open_.empty()) {
                open_.back().has_point = true;
            }
            break;
        default: break;
        }
        last_ = place_++;
    }

    void skip_string() {
        const std::size_t start = place_;
        for (++place_; place_ < text_.size() && text_[place_] != '"' && text_[place_] != '\n'; ++place_) {
            place_ += text_[place_] == '\\' ? 1U : 0U;
        }
        if (letter_at(place_) != '"') {
            refuse(start, "a text has no closing quote; end it with a straight one, \", and not a curly one");
        }
    }

    void open() {
        if (open_.size() == deepest_nesting) {
            refuse(place_, "brackets are nested more than " + std::to_string(deepest_nesting) + " deep");
        }
        open_.push_back({text_[place_] == '['});
    }

    void close() {
        if (letter_at(last_) == ',' && ends_value_) {
            text_[last_] = ' ';
        }
        if (open_.empty()) {
            return;
        }
        if (const Bracket list = open_.back();
            list.tight_comma != std::string::npos && list.has_loose_comma && !list.has_point) {
            refuse(list.tight_comma, around(list.tight_comma) +
                                         " in this list may have a decimal comma; write a point, as in 2.5, or a "
                                         "space after every comma that parts two numbers");
        }
        open_.pop_back();
    }

    void take_comma() {
        ends_value_ = std::string_view{"[{,:"}.find(letter_at(last_)) == std::string_view::npos;
        if (open_.empty() || !is_digit(letter_at(last_))) {
            return;
        }
        if (last_ + 1 != place_ || !is_digit(letter_at(place_ + 1))) {
            open_.back().has_loose_comma =
                open_.back().has_loose_comma || (letter_at(place_ + 1) == ' ' && is_digit(letter_at(place_ + 2)));
        } else if (open_.back().is_list) {
            open_.back().tight_comma = std::min(open_.back().tight_comma, place_);
        } else {
            refuse(place_, around(place_) +
                               " has a comma; write a decimal point, as in 2.5, and thousands without a separator");
        }
    }

    /// The digits on both sides of a comma.
    [[nodiscard]] std::string around(std::size_t comma) const {
        const std::size_t first = text_.find_last_not_of("0123456789", comma - 1) + 1;
        return text_.substr(first, std::min<std::size_t>(40, text_.find_first_not_of("0123456789", comma + 1) - first));
    }

    std::string text_;
    std::size_t place_ = 0, last_ = std::string::npos; // `last_` is the end of the token before
    bool ends_value_ = false;                          // the last comma follows a value
    std::vector<Bracket> open_;
};

} // namespace

Value parse_as_typed(std::string_view bytes) {
    return parse_json(Tidier{as_utf8(bytes)}.tidied());
}

} // namespace ramify::detail
