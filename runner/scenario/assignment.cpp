#include "runner/scenario/assignment.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/json.hpp"
#include "runner/scenario/scenario.hpp"

#include <algorithm>
#include <charconv>
#include <filesystem>

namespace ramify::detail {
namespace {

void require_shallow(std::string_view path) {
    if (std::ranges::count(path, '.') >= deepest_scenario) {
        throw InputError{"cannot set " + value_text(path) + ": a scenario is at most " +
                         std::to_string(deepest_scenario) + " steps deep"};
    }
}

/// The first step of `path`, which is then left with the others.
std::string_view take_step(std::string_view& path) {
    const std::string_view step = path.substr(0, path.find('.'));
    path.remove_prefix(std::min(step.size() + 1, path.size()));
    return step;
}

/// Null if the key has none.
const Value* default_at(const ParameterNode& node, std::string_view path) {
    const ParameterEntry* const entry = find_named(node.entries, take_step(path));
    if (entry == nullptr || path.empty()) {
        return entry != nullptr && !is_null(entry->fallback) ? &entry->fallback : nullptr;
    }
    const double index = entry->is_list ? number_from(take_step(path)).value_or(-1) : 0;
    return index >= 0 && index < static_cast<double>(entry->nested.size())
               ? default_at(*std::next(entry->nested.begin(), static_cast<std::ptrdiff_t>(index)), path)
               : nullptr;
}

} // namespace

std::unique_ptr<const Engine> model_of(const Value& input, const Registry& registry) {
    for (const Value& parameters : {at(input, "parameters"), Value{}}) {
        try {
            ModelSetup setup{find_model(registry, at(input, "model").text()).factory, {}, {}, {}};
            setup.options.parameters = is_null(parameters) ? Value::object() : parameters;
            setup.file_cache = registry.file_cache;
            setup.folder = std::filesystem::path{registry.folder} / at(input, "folder").text();
            return std::make_unique<const Engine>(std::move(setup));
        } catch (const InputError&) { // NOLINT(bugprone-empty-catch): it is told when the whole scenario is read
        }
    }
    return nullptr;
}

void set_path(Value& input, std::string_view path, Value value) {
    require_shallow(path);
    Value* place = &input;
    for (std::size_t start = 0; start <= path.size();) {
        const std::size_t end = std::min(path.find('.', start), path.size());
        const std::string_view step = path.substr(start, end - start);
        const std::string before{start == 0 ? "the scenario" : path.substr(0, start - 1)};
        if (before == "method" && place->kind() == Value::Kind::text) {
            *place = Value::object({{"name", *place}});
        }
        std::size_t index = SIZE_MAX; // which one that overflows leaves
        const bool is_index = !step.empty() && std::from_chars(step.begin(), step.end(), index).ptr == step.end();
        if (place->kind() == Value::Kind::list && is_index && index < place->items().size()) {
            place = &place->at(index);
        } else if (!step.empty() && !is_index &&
                   (place->kind() == Value::Kind::object || place->kind() == Value::Kind::null)) {
            place = &(*place)[step];
        } else {
            throw InputError{"cannot set " + in_quotes(path) + ": " + before + " is " +
                             (place->kind() == Value::Kind::null ? "not in the scenario" : value_text(*place)) +
                             ", and has no part " + in_quotes(step) + ". The items of a list count from 0."};
        }
        start = end + 1;
    }
    *place = std::move(value);
}

const Value& value_at_path(const Value& input, std::string_view path) {
    require_shallow(path);
    const std::size_t dot = path.find('.');
    const std::string_view step = path.substr(0, dot);
    std::size_t index = SIZE_MAX;
    std::from_chars(step.begin(), step.end(), index);
    const Value& part = input.kind() == Value::Kind::list ? item(input, index) : at(input, step);
    return dot == std::string_view::npos ? part : value_at_path(part, path.substr(dot + 1));
}

void assign(Value& input, std::string_view path, Value value, const Registry& registry) {
    require_shallow(path);
    constexpr std::string_view top = "parameters.";
    std::unique_ptr<const Engine> model;
    for (std::size_t end = path.find('.', top.size()); path.starts_with(top) && end != std::string_view::npos;
         end = path.find('.', end + 1)) {
        if (is_null(value_at_path(input, path.substr(0, end)))) {
            model = model ? std::move(model) : model_of(input, registry);
            if (const Value* const fallback =
                    model ? default_at(model->parameters(), path.substr(top.size(), end - top.size())) : nullptr) {
                set_path(input, path.substr(0, end), *fallback);
            }
        }
    }
    set_path(input, path, std::move(value));
}

void apply_assignment(Value& input, std::string_view assignment, const Registry& registry) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos) {
        throw InputError{"--set needs PATH=VALUE, as in parameters.capacity=30, not " + in_quotes(assignment)};
    }
    const std::string path{trimmed(assignment.substr(0, equals))};
    assign(input, path, argument_value(assignment.substr(equals + 1), "--set " + path), registry);
}

Value argument_value(std::string_view text, const std::string& place) {
    try {
        return parse_as_typed(text);
    } catch (const InputError& error) {
        if (text.starts_with('[') || text.starts_with('{')) {
            throw InputError{place + ": " + error.what()};
        }
        const std::optional<double> number = number_from(text);
        return number ? Value{*number} : Value{text};
    }
}

} // namespace ramify::detail
