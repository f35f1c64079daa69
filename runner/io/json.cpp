#include "runner/io/json.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/encoding.hpp"
#include "runner/io/spelling.hpp"

#include <ramify/errors.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <sstream>

namespace ramify::detail {
namespace {

using Json = nlohmann::ordered_json;

struct Limits {
    std::size_t values = SIZE_MAX, depth = SIZE_MAX, keys = 10'000;
    bool doubts_commas = false;
};

/// Builds a Value from the parser's events, which unlike its own tree show a key that comes twice.
class Builder final : public Json::json_sax_t {
public:
    Builder(std::string input, Limits limits) : input_(std::move(input)), limits_(limits) {}

    Value parse(Json::input_format_t format) {
        Json::sax_parse(input_, this, format);
        return std::move(result_);
    }

    bool null() override { return add({}); }
    bool boolean(bool value) override { return add(value); }
    bool string(std::string& text) override { return add(std::move(text)); }
    bool binary(Json::binary_t& bytes) override { return add(std::string{bytes.begin(), bytes.end()}); }
    bool number_integer(std::int64_t number) override { return add_number(static_cast<double>(number), false); }
    bool number_unsigned(std::uint64_t number) override { return add_number(static_cast<double>(number), false); }
    bool start_object(std::size_t /*size*/) override { return open(Value::object()); }
    bool start_array(std::size_t /*size*/) override { return open(Value::list()); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }

    bool number_float(double number, const std::string& digits) override {
        if (number == 0 && digits.find_first_of("123456789") < digits.find_first_of("eE")) {
            refuse(last_read(), out_of_range);
        }
        return add_number(number, digits.find('.') != std::string::npos);
    }

    bool key(std::string& name) override {
        Open& object = open_.back();
        object.key = std::move(name);
        if (object.value.find(object.key) != nullptr) {
            throw InputError{"the key " + in_quotes(place()) + " is given twice; keep one"};
        }
        if (object.value.keys().size() == limits_.keys) {
            throw InputError{"an object has more than " + std::to_string(limits_.keys) + " keys"};
        }
        return true;
    }

    bool parse_error(std::size_t bytes_read, const std::string& /*token*/, const Json::exception& error) override {
        const std::size_t offset = bytes_read - 1;
        if (dynamic_cast<const Json::out_of_range*>(&error) != nullptr) {
            refuse(offset, out_of_range);
        }
        // The parser's words are "[its code] where it was - the fault; what it read or expected".
        const std::string_view message = error.what();
        const std::string_view fault = message.substr(std::min(message.find(" - "), message.size() - 3) + 3);
        refuse(offset, complaint(input_.view(), offset, fault.substr(0, fault.find("; last read"))));
    }

private:
    static constexpr const char* out_of_range = "a number is too large or too small to hold";

    struct Open {
        Value value;
        std::string key{};
        std::size_t tight_comma = 0; // the offset of the first between two digits
        bool has_loose_comma = false, has_point = false;
    };

    [[nodiscard]] std::size_t last_read() const {
        return static_cast<std::size_t>(input_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in)) - 1;
    }

    [[noreturn]] void refuse(std::size_t offset, const std::string& reason) const {
        throw InputError{line_text(input_.view(), offset) + reason};
    }

    /// "[2,5]" is two numbers, but "[2,5, 6]" may well not be three.
    bool add_number(double number, bool has_point) {
        if (limits_.doubts_commas && !open_.empty() && open_.back().value.kind() == Value::Kind::list) {
            Open& list = open_.back();
            const std::size_t end = last_read(); // the parser has had to look beyond the number
            const std::string_view rest = input_.view().substr(end);
            list.has_point = list.has_point || has_point;
            list.has_loose_comma =
                list.has_loose_comma || (rest.starts_with(", ") && rest.find_first_not_of("0123456789", 2) > 2);
            if (list.tight_comma == 0 && !around_comma(input_.view(), end).empty()) {
                list.tight_comma = end;
            }
        }
        return add(number);
    }

    bool add(Value value) {
        if (++values_ > limits_.values) {
            throw InputError{"has more than the limit of " + std::to_string(limits_.values) + " values"};
        }
        if (open_.empty()) {
            result_ = std::move(value);
        } else if (Open& parent = open_.back(); parent.value.kind() == Value::Kind::list) {
            parent.value.push_back(std::move(value));
        } else {
            parent.value[parent.key] = std::move(value);
        }
        return true;
    }

    bool open(Value container) {
        if (open_.size() == limits_.depth) {
            refuse(last_read(), "brackets are nested more than " + std::to_string(limits_.depth) + " deep");
        }
        open_.push_back({std::move(container)});
        return true;
    }

    bool close() {
        Open done = std::move(open_.back());
        open_.pop_back();
        if (done.tight_comma != 0 && done.has_loose_comma && !done.has_point) {
            refuse(done.tight_comma, std::string{around_comma(input_.view(), done.tight_comma)} +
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

    std::istringstream input_;
    Limits limits_;
    std::vector<Open> open_;
    std::size_t values_ = 0;
    Value result_;
};

Value parse_text(std::string_view bytes, Limits limits, const char* if_empty) {
    std::string text = strict_json(narrowed(bytes));
    if (text.find_first_not_of(" \t\r\n") == std::string::npos) {
        throw InputError{if_empty};
    }
    return Builder{std::move(text), limits}.parse(Json::input_format_t::json);
}

Json json_of(const Value& value, Json (*of_text)(const std::string&)) {
    switch (value.kind()) {
    case Value::Kind::null: return nullptr;
    case Value::Kind::boolean: return value.number() != 0;
    case Value::Kind::text: return of_text(value.text());
    case Value::Kind::number: {
        const double number = value.number();
        const bool is_whole = std::abs(number) < 1e15 && number == std::floor(number);
        return is_whole && !(number == 0 && std::signbit(number)) ? Json(static_cast<std::int64_t>(number))
                                                                  : Json(number);
    }
    default: break;
    }
    const bool is_list = value.kind() == Value::Kind::list;
    Json whole = is_list ? Json::array() : Json::object();
    for (std::size_t index = 0; index < value.items().size(); ++index) {
        (is_list ? whole[index] : whole[value.keys()[index]]) = json_of(value.items()[index], of_text);
    }
    return whole;
}

/// The library's own layout would give each number of a list a line.
void lay_out(const Value& value, const std::string& line_start, std::string& text) {
    const auto dumped = [](const Value& plain) {
        return json_of(plain, [](const std::string& letters) { return Json(as_utf8(letters)); }).dump();
    };
    if (value.items().empty()) {
        text += dumped(value);
        return;
    }
    const bool is_list = value.kind() == Value::Kind::list;
    const bool is_one_line =
        is_list && std::ranges::all_of(value.items(), [](const Value& item) { return item.items().empty(); });
    const std::string inner_start = line_start + "  ";
    text += is_list ? '[' : '{';
    for (std::size_t index = 0; index < value.items().size(); ++index) {
        text.append(index == 0 ? "" : is_one_line ? ", " : ",").append(is_one_line ? std::string_view{} : inner_start);
        if (!is_list) {
            text.append(dumped(value.keys()[index])).append(": ");
        }
        lay_out(value.items()[index], inner_start, text);
    }
    text.append(is_one_line ? std::string_view{} : line_start).push_back(is_list ? ']' : '}');
}

} // namespace

// A saved file holds a scenario some levels down, so it may be deeper.
Value parse_json(std::string_view bytes, std::size_t most_values) {
    return parse_text(bytes, {.values = most_values, .depth = 80}, "is empty");
}

Value parse_as_typed(std::string_view bytes) {
    return parse_text(bytes, {.values = 2'000'000, .depth = deepest_scenario, .doubts_commas = true},
                      R"(is empty; a scenario is at least {"model": "NAME"})");
}

std::string json_text(const Value& value) {
    std::string text;
    lay_out(value, "\n", text);
    return text += '\n';
}

std::string cbor_bytes(const Value& value) {
    std::string bytes;
    Json::to_cbor(json_of(value, [](const std::string& text) { return Json::binary({text.begin(), text.end()}); }),
                  bytes);
    return bytes;
}

Value parse_cbor(std::string_view bytes) {
    return Builder{std::string{bytes}, {}}.parse(Json::input_format_t::cbor);
}

} // namespace ramify::detail
