#include <ramify/value.hpp>

#include <algorithm>

namespace ramify {

Value Value::list(std::initializer_list<Value> items) {
    Value value;
    value.kind_ = Kind::list;
    value.items_ = items;
    return value;
}

Value Value::object(std::initializer_list<std::pair<std::string_view, Value>> members) {
    Value value;
    value.kind_ = Kind::object;
    for (const auto& [key, member] : members) {
        value[key] = member;
    }
    return value;
}

const Value* Value::find(std::string_view key) const {
    const auto place = std::ranges::find(keys_, key);
    return place == keys_.end() ? nullptr : &items_[static_cast<std::size_t>(place - keys_.begin())];
}

Value& Value::operator[](std::string_view key) {
    if (kind_ != Kind::object) {
        *this = object();
    }
    const auto index = static_cast<std::size_t>(std::ranges::find(keys_, key) - keys_.begin());
    if (index == keys_.size()) {
        keys_.emplace_back(key);
        items_.emplace_back();
    }
    return items_[index];
}

void Value::push_back(Value item) {
    if (kind_ != Kind::list) {
        *this = list();
    }
    items_.push_back(std::move(item));
}

bool Value::operator==(const Value& other) const = default;

} // namespace ramify
