#include "runner/io/json.hpp"

#include "kernel/text.hpp"

#include <ramify/errors.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

using Json = nlohmann::json;

// A saved file holds a scenario some levels down.
constexpr std::size_t deepest = deepest_nesting + 16;
constexpr std::size_t most_keys = 10'000;

/// Builds a Value from the parser's events, which unlike its own tree show a key that comes twice.
class Builder final : public Json::json_sax_t {
public:
    explicit Builder(std::size_t most_values) : most_values_(most_values) {}

    bool null() override { return add({}); }
    bool boolean(bool value) override { return add(value); }
    bool number_integer(number_integer_t value) override { return add(value); }
    bool number_unsigned(number_unsigned_t value) override { return add(value); }
    bool number_float(number_float_t value, const string_t& /*text*/) override { return add(value); }
    bool string(string_t& value) override { return add(std::move(value)); }
    bool binary(binary_t& /*value*/) override { return false; }
    bool start_object(std::size_t /*size*/) override { return open(Value::object()); }
    bool start_array(std::size_t /*size*/) override { return open(Value::list()); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }

    bool key(string_t& name) override {
        open_.back().key = name;
        if (open_.back().value.find(name) != nullptr) {
            throw InputError{"the key " + detail::in_quotes(place()) + " is given twice; keep one"};
        }
        if (open_.back().value.keys().size() == most_keys) {
            throw InputError{"an object has more than " + std::to_string(most_keys) + " keys"};
        }
        return true;
    }

    bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const Json::exception& error) override {
        std::string_view message = error.what();
        message.remove_prefix(message.find("] ") + 2);
        if (constexpr std::string_view preamble = "parse error at "; message.starts_with(preamble)) {
            message.remove_prefix(preamble.size());
        }
        throw InputError{std::string{message.substr(0, 300)}};
    }

    Value result;

private:
    struct Open {
        Value value;
        std::string key;
    };

    bool add(Value value) {
        if (++values_ > most_values_) {
            throw InputError{"has more than the limit of " + std::to_string(most_values_) + " values"};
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
        if (open_.size() == deepest) {
            throw InputError{"brackets are nested more than " + std::to_string(deepest) + " deep"};
        }
        open_.push_back({std::move(container), {}});
        return true;
    }

    bool close() {
        Value done = std::move(open_.back().value);
        open_.pop_back();
        return add(std::move(done));
    }

    [[nodiscard]] std::string place() const {
        std::string path;
        for (const Open& level : open_) {
            path += path.empty() ? "" : ".";
            path += level.value.kind() == Value::Kind::list ? std::to_string(level.value.items().size()) : level.key;
        }
        return path;
    }

    std::vector<Open> open_;
    std::size_t values_ = 0, most_values_;
};

std::string string_text(const std::string& text) {
    return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// True of what fits on a line: plain values and lists of them, and small objects of those.
bool is_flat(const Value& value, int depth = 0) {
    if (value.kind() == Value::Kind::text) {
        return depth == 0 || value.text().size() < 40;
    }
    const bool nests = value.kind() == Value::Kind::object ? depth == 0 && value.items().size() <= 6
                                                           : depth == 0 || value.items().size() <= 4;
    return value.items().empty() ||
           (nests && std::ranges::all_of(value.items(), [&](const Value& item) { return is_flat(item, depth + 1); }));
}

void write(std::string& out, const Value& value, std::size_t indent) {
    switch (value.kind()) {
    case Value::Kind::text: out += string_text(value.text()); return;
    case Value::Kind::number: out += std::isfinite(value.number()) ? number_text(value.number()) : "null"; return;
    case Value::Kind::null:
    case Value::Kind::boolean: out += value_text(value); return;
    default: break;
    }
    const bool object = value.kind() == Value::Kind::object;
    const bool flat = value.items().empty() || (indent != 0 && is_flat(value));
    out += object ? '{' : '[';
    for (std::size_t index = 0; index < value.items().size(); ++index) {
        out += index == 0 ? "" : flat ? ", " : ",";
        out += flat ? "" : '\n' + std::string(indent + 2, ' ');
        out += object ? string_text(value.keys()[index]) + ": " : "";
        write(out, value.items()[index], indent + 2);
    }
    out += flat ? "" : '\n' + std::string(indent, ' ');
    out += object ? '}' : ']';
}

} // namespace

Value parse_json(std::string_view text, std::size_t most_values) {
    Builder builder{most_values};
    Json::sax_parse(text, &builder);
    return std::move(builder.result);
}

std::string json_text(const Value& value) {
    return nested_json_text(value, 0) + '\n';
}

std::string nested_json_text(const Value& value, std::size_t indent) {
    std::string out;
    write(out, value, indent);
    return out;
}

} // namespace ramify::detail
