#include "runner/scenario/schema.hpp"

#include "kernel/simulation/engine.hpp"
#include "runner/io/documents.hpp"
#include "runner/scenario/scenario.hpp"
#include "splitting/methods/list.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

Value value_schema(ParameterType type, const Spec& spec) {
    if (type.list_depth > 0) {
        --type.list_depth;
        return Value::object({{"type", "array"}, {"items", value_schema(type, spec)}});
    }
    if (type.kind != Value::Kind::number) {
        return type.kind == Value::Kind::null
                   ? Value::object()
                   : Value::object({{"type", type.kind == Value::Kind::text ? "string" : "boolean"}});
    }
    Value schema = Value::object({{"type", type.whole ? "integer" : "number"}});
    for (const auto& [key, bound] : {std::pair{"minimum", spec.min},
                                     {"exclusiveMinimum", spec.above},
                                     {"maximum", spec.max},
                                     {"exclusiveMaximum", spec.below}}) {
        if (bound) {
            schema[key] = *bound;
        }
    }
    return schema;
}

Value object_schema(const std::vector<const ParameterNode*>& nodes);

/// `entries` are one key's, in objects of one kind.
Value entry_schema(const std::vector<const ParameterEntry*>& entries, bool has_many_forms) {
    const ParameterEntry& entry = *entries.front();
    std::vector<const ParameterNode*> nested;
    for (const ParameterEntry* one : entries) {
        for (const ParameterNode& node : one->nested) {
            nested.push_back(&node);
        }
    }
    Value schema = !entry.choices.empty() ? Value::object({{"enum", entry.choices}})
                   : entry.is_list        ? Value::object({{"type", "array"}, {"items", object_schema(nested)}})
                   : !nested.empty()      ? object_schema(nested)
                                          : value_schema(entry.type, entry.range);
    if (has_many_forms) {
        schema = Value::object({{"anyOf", Value::list({schema, Value::object()})}});
    }
    schema["description"] =
        (entry.about.empty() ? entry.expected : entry.about) + (entry.unit.empty() ? "" : " (" + entry.unit + ")");
    if (!is_null(entry.fallback) && nested.empty()) {
        schema["default"] = entry.fallback;
    }
    return schema;
}

/// Only the keys that the defaults lead to are seen, so an object stays open to others if it has a choice or a
/// key with several forms.
Value object_schema(const std::vector<const ParameterNode*>& nodes) {
    Value properties = Value::object();
    bool is_closed = !nodes.empty();
    for (const ParameterNode* node : nodes) {
        for (const ParameterEntry& entry : node->entries) {
            std::vector<const ParameterEntry*> entries;
            for (const ParameterNode* other : nodes) {
                if (const ParameterEntry* const same = find_named(other->entries, entry.name)) {
                    entries.push_back(same);
                }
            }
            properties[entry.name] = entry_schema(entries, std::ranges::count(node->peeked, entry.name) != 0);
            is_closed = is_closed && entry.choices.empty() && node->peeked.empty();
        }
    }
    return Value::object({{"type", "object"}, {"properties", properties}, {"additionalProperties", !is_closed}});
}

/// Applies `schema` to the objects whose `key` is `name`.
Value where(const char* key, std::string_view name, const Value& schema) {
    const Value test = Value::object(
        {{"properties", Value::object({{key, Value::object({{"const", name}})}})}, {"required", Value::list({key})}});
    return Value::object({{"if", test}, {"then", schema}});
}

Value method_schema(const Registry& registry) {
    std::vector<std::string_view> names = built_in_methods();
    Value cases = Value::list();
    for (const std::string_view name : names) {
        ParameterNode node{Value::object({{"name", name}}), "method"};
        read_method(node, registry.rules);
        cases.push_back(where("name", name, without(without(object_schema({&node}), "type"), "additionalProperties")));
    }
    std::ranges::copy(names_of(registry.rules), std::back_inserter(names));
    const Value name = Value::object({{"enum", names}});
    const Value with_settings =
        Value::object({{"type", "object"}, {"properties", Value::object({{"name", name}})}, {"allOf", cases}});
    return Value::object({{"anyOf", Value::list({name, with_settings})}});
}

/// Empty for a model that cannot be constructed from its defaults.
Value model_schema(const ModelEntry& model) {
    try {
        const Engine engine{{model.factory, {}, {}, {}}};
        Value properties = Value::object({{"parameters", object_schema({&engine.parameters()})}});
        // Other parameters may give other measures.
        properties["measure"]["examples"] = names_of(engine.catalog().measures);
        properties["importance"]["examples"] = names_of(engine.catalog().importances);
        return Value::object({{"properties", properties}});
    } catch (const InputError&) {
        return Value::object();
    }
}

} // namespace

Value scenario_schema(const Registry& registry) {
    ParameterNode node{Value::object({{"model", ""}}), ""};
    read_keys(node);
    Value schema = Value::object({{"$schema", "http://json-schema.org/draft-07/schema#"},
                                  {"title", "A Ramify scenario"},
                                  {"type", "object"},
                                  {"required", Value::list({"model"})},
                                  {"additionalProperties", false},
                                  {"allowComments", true},
                                  {"allowTrailingCommas", true}});
    schema["properties"] = at(object_schema({&node}), "properties");
    schema["properties"]["model"]["enum"] = names_of(registry.models);
    schema["properties"]["method"]["anyOf"] = at(method_schema(registry), "anyOf");
    for (const ModelEntry& model : registry.models) {
        schema["allOf"].push_back(where("model", model.name, model_schema(model)));
    }
    return schema;
}

} // namespace ramify::detail
