#include "models/recordings/heading.hpp"

#include "kernel/values/text.hpp"

#include <ramify/errors.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

namespace ramify::detail {
namespace {

/// Headings spell units in more ways than a scenario does.
std::optional<Unit> unit_in_heading(std::string_view word) {
    using enum Dimension;
    struct Spelling {
        std::string_view word;
        Unit unit;
    };
    static constexpr std::array<Spelling, 28> spellings{
        {{"s", {1, time}},        {"sec", {1, time}},           {"second", {1, time}},
         {"ms", {1e-3, time}},    {"msec", {1e-3, time}},       {"millisecond", {1e-3, time}},
         {"milli", {1e-3, time}}, {"us", {1e-6, time}},         {"usec", {1e-6, time}},
         {"\xb5s", {1e-6, time}}, {"µsec", {1e-6, time}},       {"microsecond", {1e-6, time}},
         {"micro", {1e-6, time}}, {"ns", {1e-9, time}},         {"nsec", {1e-9, time}},
         {"nano", {1e-9, time}},  {"nanosecond", {1e-9, time}}, {"ps", {1e-12, time}},
         {"minute", {60, time}},  {"hour", {3600, time}},       {"bit", {0.125, size}},
         {"kbit", {125, size}},   {"mbit", {125e3, size}},      {"byte", {1, size}},
         {"octet", {1, size}},    {"kilobyte", {1e3, size}},    {"kbyte", {1e3, size}},
         {"pkt", {1, packets}}}};
    for (const std::string_view form : {word, word.substr(0, word.size() - (word.ends_with('s') ? 1 : 0))}) {
        for (const Spelling& known : spellings) {
            if (same_ignoring_case(form, known.word)) {
                return known.unit;
            }
        }
    }
    return unit_named(word);
}

/// Words are parted by all but letters and digits, and where a capital follows a small letter, as in timeMs.
std::vector<std::string_view> words_of(std::string_view text) {
    const auto is_letter = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter >= 0x80; };
    std::vector<std::string_view> words;
    for (std::size_t place = 0; place < text.size(); ++place) {
        const auto letter = static_cast<unsigned char>(text[place]);
        const auto before = static_cast<unsigned char>(place != 0 ? text[place - 1] : ' ');
        if (!is_letter(letter)) {
            continue;
        }
        const bool is_hump = std::isupper(letter) != 0 && std::islower(before) != 0 && words.back().size() > 2;
        if (!is_letter(before) || is_hump) {
            words.push_back(text.substr(place, 1));
        } else {
            words.back() = {words.back().data(), words.back().size() + 1};
        }
    }
    return words;
}

} // namespace

Heading::Heading(std::string_view text) : text_(text), name_(text) {
    const std::size_t bracket = text.find_first_of("([");
    has_brackets_ = bracket != std::string_view::npos;
    std::vector<std::string_view> words = words_of(text.substr(0, bracket));
    if (has_brackets_) {
        name_ = trimmed(text.substr(0, bracket));
        // Anything more, as in "(10 ms)" or "(bit/s)", is not a plain unit.
        std::vector<std::string_view> inside = words_of(text.substr(bracket));
        std::erase(inside, "in");
        unit_ = inside.size() == 1 ? unit_in_heading(inside.front()) : std::nullopt;
    } else if (!words.empty()) {
        // Alone, a letter or "min" is more likely a name.
        const std::string_view last = words.back();
        unit_ = (last.size() > 1 || words.size() > 1) && last != "min" ? unit_in_heading(last) : std::nullopt;
        words.resize(words.size() - (unit_ ? 1 : 0));
        words.resize(words.size() - (unit_ && !words.empty() && words.back() == "in" ? 1 : 0));
        name_ = unit_ && !words.empty() ? std::string{text.begin(), words.back().end()} : name_;
    }
    for (const std::string_view word : words) {
        std::string& small = words_.emplace_back(word);
        std::ranges::transform(small, small.begin(), [](unsigned char letter) { return std::tolower(letter); });
    }
}

bool Heading::is_named(std::string_view name) const {
    return same_ignoring_case(text_, trimmed(name)) || same_ignoring_case(name_, trimmed(name));
}

bool Heading::has_word(std::initializer_list<std::string_view> words) const {
    return std::ranges::find_first_of(words_, words) != words_.end();
}

double Heading::scale(Dimension dimension, std::optional<double> given, std::string_view key) const {
    const std::string column = "the column " + in_quotes(text_);
    if (unit_ && unit_->dimension == dimension) {
        if (given && std::abs(*given / unit_->scale - 1) > 1e-9) {
            throw InputError{column + " has another unit than " + std::string{key} + " says; leave that out"};
        }
        return unit_->scale;
    }
    if (!given && (unit_ || has_brackets_)) {
        throw InputError{column + " is not plainly in a unit of " + (dimension == Dimension::time ? "time" : "size") +
                         "; say what its numbers count with " + std::string{key}};
    }
    return given.value_or(1);
}

} // namespace ramify::detail
