#include "runner/io/json.hpp"

#include "kernel/text.hpp"
#include "runner/io/encoding.hpp"
#include "runner/io/spelling.hpp"

#include <ramify/errors.hpp>

#include <rapidjson/error/en.h>
#include <rapidjson/prettywriter.h>
#include <rapidjson/reader.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace ramify::detail {
namespace {

struct Input : rapidjson::MemoryStream {
    explicit Input(std::string_view whole) : MemoryStream(whole.data(), whole.size()), text(whole) {}

    std::string_view text;
};

/// The parser finds this in place of its own, so that the spaces of web pages and word processors count too.
void SkipWhitespace(Input& input) { // NOLINT(readability-identifier-naming)
    static constexpr std::array<std::string_view, 10> spaces{" ",      "\n",     "\t",     "\r",   "\u00a0",
                                                             "\u202f", "\u200b", "\ufeff", "\xa0", "\x1a"};
    for (;;) {
        const std::string_view rest = input.text.substr(input.Tell());
        const auto* const space =
            std::ranges::find_if(spaces, [&](std::string_view one) { return rest.starts_with(one); });
        if (space == spaces.end()) {
            return;
        }
        input.src_ += space->size();
    }
}

struct Limits {
    std::size_t values, depth, keys = 10'000;
};

/// Builds a Value from the parser's events, which unlike its own tree show a key that comes twice.
class Builder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
public:
    Builder(const Input& input, Limits limits) : input_(input), limits_(limits) {}

    // NOLINTBEGIN(readability-identifier-naming,bugprone-derived-method-shadowing-base-method): the parser's names
    bool Null() { return add({}); }
    bool Bool(bool value) { return add(value); }
    bool String(const char* text, rapidjson::SizeType size, bool /*copy*/) { return add(as_utf8({text, size})); }
    bool StartObject() { return open(Value::object()); }
    bool StartArray() { return open(Value::list()); }
    bool EndObject(rapidjson::SizeType /*size*/) { return close(); }
    bool EndArray(rapidjson::SizeType /*size*/) { return close(); }

    bool RawNumber(const char* text, rapidjson::SizeType size, bool /*copy*/) {
        const std::string_view digits{text, size};
        const std::optional<double> number = number_from(digits);
        if (!number) {
            refuse(input_.Tell(), "a number is too large or too small to hold");
        }
        if (!open_.empty() && open_.back().value.kind() == Value::Kind::list) {
            note_comma(open_.back(), digits);
        }
        return add(*number);
    }

    bool Key(const char* text, rapidjson::SizeType size, bool /*copy*/) {
        Open& object = open_.back();
        object.key = as_utf8({text, size});
        if (object.value.find(object.key) != nullptr) {
            throw InputError{"the key " + in_quotes(place()) + " is given twice; keep one"};
        }
        if (object.value.keys().size() == limits_.keys) {
            throw InputError{"an object has more than " + std::to_string(limits_.keys) + " keys"};
        }
        return true;
    }
    // NOLINTEND(readability-identifier-naming,bugprone-derived-method-shadowing-base-method)

    [[noreturn]] void refuse(std::size_t offset, const std::string& reason) const {
        throw InputError{line_text(input_.text, offset) + reason};
    }

    Value result;

private:
    struct Open {
        Value value;
        std::string key{};
        std::size_t tight_comma = 0; // the offset of the first between two digits
        bool has_loose_comma = false, has_point = false;
    };

    /// "[2,5]" is two numbers, but "[2,5, 6]" may well not be three.
    void note_comma(Open& list, std::string_view number) const {
        const std::string_view rest = input_.text.substr(input_.Tell());
        list.has_point = list.has_point || number.find('.') != std::string_view::npos;
        list.has_loose_comma =
            list.has_loose_comma || (rest.starts_with(", ") && rest.find_first_not_of("0123456789", 2) > 2);
        if (list.tight_comma == 0 && !around_comma(input_.text, input_.Tell()).empty()) {
            list.tight_comma = input_.Tell();
        }
    }

    bool add(Value value) {
        if (++values_ > limits_.values) {
            throw InputError{"has more than the limit of " + std::to_string(limits_.values) + " values"};
        }
        if (open_.empty()) {
            result = std::move(value);
        } else if (Open& parent = open_.back(); parent.value.kind() == Value::Kind::list) {
            parent.value.push_back(std::move(value));
        } else {
            parent.value[parent.key] = std::move(value);
        }
        return true;
    }

    bool open(Value container) {
        if (open_.size() == limits_.depth) {
            refuse(input_.Tell(), "brackets are nested more than " + std::to_string(limits_.depth) + " deep");
        }
        open_.push_back({std::move(container)});
        return true;
    }

    bool close() {
        Open done = std::move(open_.back());
        open_.pop_back();
        if (done.tight_comma != 0 && done.has_loose_comma && !done.has_point) {
            refuse(done.tight_comma, std::string{around_comma(input_.text, done.tight_comma)} +
                                         " in this list may have a decimal comma; write a point, as in 2.5, or a "
                                         "space after every comma that parts two numbers");
        }
        return add(std::move(done.value));
    }

    [[nodiscard]] std::string place() const {
        std::string path;
        for (const Open& level : open_) {
            path += path.empty() ? "" : ".";
            path += level.value.kind() == Value::Kind::list ? std::to_string(level.value.items().size()) : level.key;
        }
        return path;
    }

    const Input& input_;
    Limits limits_;
    std::vector<Open> open_;
    std::size_t values_ = 0;
};

std::string complaint(const rapidjson::ParseResult& error, const Input& input) {
    if (error.Code() == rapidjson::kParseErrorUnspecificSyntaxError) { // it comes of comments alone
        return "a comment begins with // or with /*. If it begins with /*, close it with */";
    }
    const bool is_in_text = error.Code() >= rapidjson::kParseErrorStringEscapeInvalid &&
                            error.Code() <= rapidjson::kParseErrorStringInvalidEncoding;
    if (is_in_text && (input.Peek() == '\n' || input.Peek() == '\r' || input.Peek() == 0)) {
        return "a text has no closing quote; end it with a straight one, \", and not a curly one";
    }
    if (is_in_text && input.Peek() == '\t') {
        return "a text has a tab in it; write it as \\t";
    }
    if (error.Offset() >= input.text.size()) {
        return "it ends before its last bracket is closed";
    }
    const std::string slip = slip_at(input.text, error.Offset());
    const std::string_view rest = input.text.substr(error.Offset(), 20);
    return !slip.empty() ? slip
                         : "at " + in_quotes(as_utf8(rest.substr(0, rest.find_first_of("\r\n")))) + ": " +
                               rapidjson::GetParseError_En(error.Code());
}

template <unsigned Flags>
Value parse(std::string_view bytes, Limits limits, const char* if_empty) {
    std::string text = narrowed(bytes);
    if (text.find('\0') != std::string::npos) {
        throw InputError{"is not text; save it as plain text in UTF-8"};
    }
    if (text.find('\n') == std::string::npos) {
        std::ranges::replace(text, '\r', '\n'); // or a comment would run to the end
    }
    Input input{text};
    Builder builder{input, limits};
    const rapidjson::ParseResult outcome =
        rapidjson::Reader{}.Parse < Flags | rapidjson::kParseNumbersAsStringsFlag > (input, builder);
    if (outcome.Code() == rapidjson::kParseErrorDocumentEmpty) {
        throw InputError{if_empty};
    }
    if (outcome.IsError()) {
        builder.refuse(outcome.Offset(), complaint(outcome, input));
    }
    return std::move(builder.result);
}

using Writer = rapidjson::PrettyWriter<rapidjson::StringBuffer>;

void write_text(Writer& writer, std::string_view text) {
    const std::string valid = as_utf8(text);
    writer.String(valid.data(), static_cast<rapidjson::SizeType>(valid.size()));
}

void write(Writer& writer, const Value& value) {
    switch (value.kind()) {
    case Value::Kind::null: writer.Null(); break;
    case Value::Kind::boolean: writer.Bool(value.number() != 0); break;
    case Value::Kind::text: write_text(writer, value.text()); break;
    case Value::Kind::number: {
        const std::string text = std::isfinite(value.number()) ? number_text(value.number()) : "null";
        writer.RawValue(text.data(), text.size(), rapidjson::kNumberType);
        break;
    }
    case Value::Kind::list: {
        const bool is_plain =
            std::ranges::all_of(value.items(), [](const Value& item) { return item.items().empty(); });
        writer.StartArray();
        writer.SetFormatOptions(is_plain ? rapidjson::kFormatSingleLineArray : rapidjson::kFormatDefault);
        std::ranges::for_each(value.items(), [&](const Value& item) { write(writer, item); });
        writer.EndArray();
        writer.SetFormatOptions(rapidjson::kFormatDefault);
        break;
    }
    case Value::Kind::object:
        writer.StartObject();
        for (std::size_t index = 0; index < value.items().size(); ++index) {
            write_text(writer, value.keys()[index]);
            write(writer, value.items()[index]);
        }
        writer.EndObject();
    }
}

} // namespace

// A saved file holds a scenario some levels down, so it may be deeper.
Value parse_json(std::string_view bytes, std::size_t most_values) {
    return parse<rapidjson::kParseNoFlags>(bytes, {most_values, 80}, "is empty");
}

Value parse_as_typed(std::string_view bytes) {
    return parse < rapidjson::kParseCommentsFlag |
           rapidjson::kParseTrailingCommasFlag >
               (bytes, {2'000'000, 64}, R"(is empty; a scenario is at least {"model": "NAME"})");
}

std::string json_text(const Value& value) {
    rapidjson::StringBuffer buffer;
    Writer writer{buffer};
    writer.SetIndent(' ', 2);
    write(writer, value);
    return std::string{buffer.GetString(), buffer.GetSize()} + '\n';
}

} // namespace ramify::detail
