#include "runner/io/documents.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/version.hpp"

#include <algorithm>

namespace ramify::detail {

Value new_document(std::string_view kind) {
    return Value::object({{"format", document_format}, {"version", version}, {"kind", kind}});
}

const Value& at(const Value& object, std::string_view key) {
    const Value* const member = object.find(key);
    return member != nullptr ? *member : item({}, 0);
}

const Value& item(const Value& list, std::size_t index) {
    static const Value none;
    return index < list.items().size() ? list.items()[index] : none;
}

Value without(const Value& object, std::string_view key) {
    Value rest = Value::object();
    for (std::size_t index = 0; index < object.keys().size(); ++index) {
        if (object.keys()[index] != key) {
            rest[object.keys()[index]] = object.items()[index];
        }
    }
    return rest;
}

std::string first_difference(const Value& saved, const Value& now, const std::string& path) {
    const std::string prefix = path.empty() ? path : path + ".";
    std::string found;
    if (saved.kind() == Value::Kind::object && now.kind() == saved.kind()) {
        for (const Value* side : {&saved, &now}) {
            for (auto key = side->keys().begin(); key != side->keys().end() && found.empty(); ++key) {
                found = first_difference(at(saved, *key), at(now, *key), prefix + *key);
            }
        }
    } else if (saved.kind() == Value::Kind::list && now.kind() == saved.kind()) {
        for (std::size_t index = 0; index < std::max(saved.items().size(), now.items().size()) && found.empty();
             ++index) {
            found = first_difference(item(saved, index), item(now, index), prefix + std::to_string(index));
        }
    } else if (saved != now) {
        const auto text = [](const Value& value) { return is_null(value) ? "left out" : value_text(value); };
        found = path + " is " + text(saved) + " there and " + text(now) + " here";
    }
    return found;
}

} // namespace ramify::detail
