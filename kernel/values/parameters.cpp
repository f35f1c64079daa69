#include "kernel/measures/catalog.hpp"
#include "kernel/values/parameter_node.hpp"
#include "kernel/values/text.hpp"
#include "kernel/values/units.hpp"

#include <ramify/errors.hpp>

#include <algorithm>
#include <cmath>

namespace ramify {
namespace detail {
namespace {

using Kind = Value::Kind;

thread_local ParameterNode* current_node = nullptr;

std::string range_text(const Spec& spec) {
    if (spec.min && spec.max) {
        return " from " + number_text(*spec.min) + " to " + number_text(*spec.max);
    }
    std::string text;
    const auto add = [&](const std::optional<double>& bound, const char* before, const char* after) {
        if (bound) {
            text += (text.empty() ? " " : " and ") + (before + number_text(*bound) + after);
        }
    };
    add(spec.min, "of ", " or more");
    add(spec.above, "above ", "");
    add(spec.max, "up to ", "");
    add(spec.below, "below ", "");
    return text;
}

std::string expected_text(ParameterType type, const Spec& spec) {
    if (type.list_depth > 0) {
        --type.list_depth;
        return "a list, each item " + expected_text(type, spec);
    }
    switch (type.kind) {
    case Kind::boolean: return "true or false";
    case Kind::number: return (type.whole ? "a whole number" : "a number") + range_text(spec);
    case Kind::text: return "a text";
    default: return "any value";
    }
}

/// People quote numbers, and write units after them. Where the meaning is clear, they are read as numbers in `unit`.
Value unquoted(const Value& value, std::string_view unit) {
    const std::optional<Quantity> quantity = quantity_from(value.text());
    const std::optional<double> number = quantity ? converted(*quantity, unit) : std::nullopt;
    return number ? Value{*number} : value;
}

bool in_range(double number, const Spec& spec) {
    return std::isfinite(number) && (!spec.min || number >= *spec.min) && (!spec.above || number > *spec.above) &&
           (!spec.max || number <= *spec.max) && (!spec.below || number < *spec.below);
}

[[noreturn]] void refuse(const std::string& place, const Value& value, const std::string& expected) {
    throw InputError{(place.empty() ? "the scenario" : place) + " must be " + expected + ", not " + value_text(value)};
}

void require_object(const Value& given, const std::string& place) {
    if (given.kind() != Kind::object) {
        refuse(place, given, "an object, in { }");
    }
}

Value conform(const Value& given, const ParameterType& type, const Spec& spec, const std::string& place) {
    if (type.list_depth > 0) {
        if (given.kind() != Kind::list) {
            refuse(place, given, expected_text(type, spec) + ", in [ ]");
        }
        ParameterType inner = type;
        --inner.list_depth;
        Value list = Value::list();
        for (const Value& item : given.items()) {
            list.push_back(conform(item, inner, spec, place + "." + std::to_string(list.items().size())));
        }
        return list;
    }
    Value value = type.kind == Kind::number ? unquoted(given, spec.unit) : given;
    if (std::string pointed = value.text(); type.kind == Kind::number && pointed.find(',') != std::string::npos) {
        std::ranges::replace(pointed, ',', '.');
        if (number_from(pointed)) {
            refuse(place, given, expected_text(type, spec) + ", with a decimal point and no comma");
        }
    }
    if (type.kind != Kind::null && value.kind() != type.kind) {
        const bool has_other_unit = !spec.unit.empty() && quantity_from(given.text());
        refuse(place, given, expected_text(type, spec) + (has_other_unit ? ", in " + std::string{spec.unit} : ""));
    }
    if (type.kind == Kind::number) {
        const double number = value.number();
        if (!in_range(number, spec) || (type.whole && number != std::floor(number))) {
            refuse(place, given, expected_text(type, spec));
        }
        if (number < type.lowest || number > type.highest) {
            const Spec limits{.min = spec.min.value_or(type.lowest), .max = spec.max.value_or(type.highest)};
            refuse(place, given, expected_text(type, limits));
        }
    }
    return value;
}

ParameterEntry& declare_key(ParameterNode& node, std::string_view name, std::string_view about, const Value& fallback) {
    if (find_named(node.entries, name) != nullptr) {
        throw ModelError{"the parameter " + node.place_of(name) +
                         " is declared twice; read it once and keep the value"};
    }
    ParameterEntry& entry = node.entries.emplace_back();
    entry.name = name;
    entry.about = about;
    entry.fallback = fallback;
    return entry;
}

const Value& given_or_fallback(const ParameterNode& node, const ParameterEntry& entry) {
    const Value* const given = node.given.find(entry.name);
    return given != nullptr && given->kind() != Kind::null ? *given : entry.fallback;
}

} // namespace

ParameterNode::ParameterNode(Value input, std::string place)
    : own_input(std::make_unique<Value>(std::move(input))), given(*own_input), path(std::move(place)) {
    require_object(given, path);
}

ParameterNode::ParameterNode(const Value* part, std::string place) : given(*part), path(std::move(place)) {
    require_object(given, path);
}

void ParameterNode::read_with(const std::function<void()>& reader) {
    struct Current {
        ParameterNode* outer;
        ~Current() { current_node = outer; }
    } const current{std::exchange(current_node, this)};
    try {
        reader();
    } catch (const InputError& error) {
        // A misspelt key looks like a missing one to the reader, whose complaint alone would then mislead.
        const KernelHeap unwatched;
        const std::string hint = unknown_key(true);
        throw InputError{error.what() + (hint.empty() ? "" : " (" + hint + ")")};
    }
    const KernelHeap unwatched;
    if (const std::string complaint = unknown_key(false); !complaint.empty()) {
        throw InputError{complaint};
    }
}

std::string ParameterNode::unknown_key(bool only_misspelt) const {
    std::vector<std::string_view> absent;
    for (const ParameterEntry& entry : entries) {
        if (given.find(entry.name) == nullptr) {
            absent.emplace_back(entry.name);
        }
        for (const ParameterNode& node : entry.nested) {
            if (std::string complaint = node.unknown_key(only_misspelt); !complaint.empty()) {
                return complaint;
            }
        }
    }
    for (const std::string& key : given.keys()) {
        if (find_named(entries, key) != nullptr) {
            continue;
        }
        if (!only_misspelt) {
            return "unknown key " + in_quotes(place_of(key)) + ". " + suggestion(key, names_of(entries), "keys here");
        }
        if (const auto likely = nearest(key, absent)) {
            return "There is a key " + in_quotes(place_of(key)) + ". Did you mean " + in_quotes(*likely) + "?";
        }
    }
    return {};
}

Value ParameterNode::filled() const {
    Value object = Value::object();
    for (const ParameterEntry& entry : entries) {
        if (entry.nested.empty()) {
            if (entry.value.kind() != Kind::null) {
                object[entry.name] = entry.value;
            }
        } else if (!entry.is_list) {
            object[entry.name] = entry.nested.front().filled();
        } else {
            for (const ParameterNode& node : entry.nested) {
                object[entry.name].push_back(node.filled());
            }
        }
    }
    return object;
}

std::string ParameterNode::place_of(std::string_view name) const {
    return path + (path.empty() || name.empty() ? "" : ".") + std::string{name};
}

} // namespace detail

const Value* Parameters::read(std::string_view name, const detail::ParameterType& type, const Spec& spec,
                              const Value& fallback, bool needed) const {
    const detail::KernelHeap unwatched;
    detail::ParameterEntry& entry = detail::declare_key(*node_, name, spec.about, fallback);
    entry.value = detail::given_or_fallback(*node_, entry);
    entry.unit = spec.unit;
    entry.type = type;
    entry.range = {{}, spec.min, spec.above, spec.max, spec.below};
    entry.expected = detail::expected_text(type, spec);
    if (entry.value.kind() == Value::Kind::null) {
        if (needed) {
            throw InputError{node_->place_of(name) + " is missing; it must be " + entry.expected};
        }
        return nullptr;
    }
    entry.value = detail::conform(entry.value, type, spec, node_->place_of(name));
    return &entry.value;
}

std::size_t Parameters::choice(std::string_view name, const std::vector<std::string_view>& options,
                               std::string_view about) const {
    const detail::KernelHeap unwatched;
    detail::ParameterEntry& entry = detail::declare_key(*node_, name, about, options.at(0));
    entry.value = detail::given_or_fallback(*node_, entry);
    entry.expected = "one of " + detail::joined(options);
    entry.choices.assign(options.begin(), options.end());
    if (entry.value.kind() != Value::Kind::text) {
        detail::refuse(node_->place_of(name), entry.value, entry.expected);
    }
    for (std::size_t index = 0; index < options.size(); ++index) {
        if (detail::same_ignoring_case(options[index], entry.value.text())) {
            entry.value = options[index];
            return index;
        }
    }
    reject_unknown(name, entry.value.text(), options, "choices");
}

Value::Kind Parameters::kind_of(std::string_view name) const {
    const detail::KernelHeap unwatched;
    node_->peeked.emplace_back(name);
    const Value* const given = node_->given.find(name);
    return given != nullptr ? given->kind() : Value::Kind::null;
}

void Parameters::reject_unknown(std::string_view name, std::string_view word,
                                const std::vector<std::string_view>& known, std::string_view plural) const {
    reject(name, detail::value_text(word) + " is unknown. " + detail::suggestion(word, known, plural));
}

Parameters Parameters::group(std::string_view name, const Value& fallback, std::string_view about) const {
    const detail::KernelHeap unwatched;
    detail::ParameterEntry& entry = detail::declare_key(*node_, name, about, fallback);
    entry.expected = "an object";
    return Parameters{entry.nested.emplace_back(&detail::given_or_fallback(*node_, entry), node_->place_of(name))};
}

std::vector<Parameters> Parameters::groups(std::string_view name, const Value& fallback, std::string_view about) const {
    const detail::KernelHeap unwatched;
    detail::ParameterEntry& entry = detail::declare_key(*node_, name, about, fallback);
    entry.expected = "a list of objects";
    entry.is_list = true;
    const Value& list = detail::given_or_fallback(*node_, entry);
    if (list.kind() != Value::Kind::list) {
        detail::refuse(node_->place_of(name), list, entry.expected + ", in [ ]");
    }
    entry.value = list.items().empty() ? list : Value{};
    std::vector<Parameters> items;
    for (const Value& item : list.items()) {
        items.emplace_back(
            entry.nested.emplace_back(&item, node_->place_of(name) + "." + std::to_string(items.size())));
    }
    return items;
}

void Parameters::reject(std::string_view name, std::string_view reason) const {
    throw InputError{node_->place_of(name) + ": " + std::string{reason}};
}

Parameters parameters() {
    if (detail::current_node == nullptr) {
        detail::fail("parameters can be read only while the model is constructed; keep the value in a member");
    }
    return Parameters{*detail::current_node};
}

} // namespace ramify
