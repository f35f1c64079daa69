#include "runner/scenario/describe.hpp"

#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"
#include "runner/io/json.hpp"

#include <fmt/format.h>

#include <array>
#include <set>

namespace ramify::detail {
namespace {

std::string sentence(std::initializer_list<std::string> parts) {
    std::string text;
    for (const std::string& part : parts) {
        text += part.empty() || text.empty() ? part : "; " + part;
    }
    return text;
}

/// The items of a list share their keys, so each is shown once.
void describe_parameters(std::string& out, const ParameterNode& node, const std::string& prefix,
                         std::set<std::string>& shown) {
    for (const ParameterEntry& entry : node.entries) {
        const std::string name = prefix + entry.name;
        if (shown.insert(name).second) {
            const bool plain_default = entry.fallback.kind() != Value::Kind::null && entry.nested.empty();
            out += fmt::format("  {:<24} {}\n", name,
                               sentence({entry.expected + (entry.unit.empty() ? "" : " (" + entry.unit + ")"),
                                         plain_default ? "default " + value_text(entry.fallback) : "", entry.about}));
        }
        for (const ParameterNode& nested : entry.nested) {
            describe_parameters(out, nested, name + (entry.is_list ? "[]." : "."), shown);
        }
    }
}

std::string describe_measures(const Catalog& catalog) {
    constexpr std::array kinds{
        "share of time",        "rate", "ratio", "observed quantity", "quantity over time", "hit probability",
        "mean time to an event"};
    std::string out;
    for (const MeasureEntry& measure : catalog.measures) {
        out += fmt::format("  {:<24} {}\n", measure.name,
                           sentence({kinds[static_cast<std::size_t>(measure.kind)] +
                                         (measure.unit.empty() ? "" : " (" + measure.unit + ")"),
                                     measure.about}));
    }
    return out;
}

std::string names_line(const std::vector<NamedReading>& entries) {
    return "  " + (entries.empty() ? "none" : joined(names_of(entries))) + "\n";
}

} // namespace

std::string list_models(const Registry& registry) {
    std::string out;
    for (const ModelEntry& model : registry.models) {
        out += model.about.empty() ? model.name + "\n" : fmt::format("{:<20} {}\n", model.name, model.about);
    }
    return out;
}

std::string describe_model(const ModelEntry& model) {
    const Engine engine{{model.factory, {}, {}, {}}};
    const Catalog& catalog = engine.catalog();
    std::string out = model.name + (model.about.empty() ? "" : ": " + model.about) + "\n\nParameters\n";
    std::set<std::string> shown;
    describe_parameters(out, engine.parameters(), "", shown);
    out += "\nMeasures\n" + describe_measures(catalog);
    out += "\nObservables\n" + names_line(catalog.observables);
    out += "\nImportance functions\n" + names_line(catalog.importances);

    out += catalog.biases.empty() ? "" : "\nBiases\n";
    for (const BiasEntry& bias : catalog.biases) {
        out += fmt::format(
            "  {:<24} {}\n", bias.name,
            sentence({bias.about, bias.parameters.empty() ? "" : "parameters " + joined(names_of(bias.parameters))}));
    }

    Value scenario = Value::object({{"model", model.name}, {"parameters", engine.parameters().filled()}});
    if (!catalog.measures.empty()) {
        scenario["measure"] = catalog.measures[catalog.default_measure()].name;
    }
    scenario["stop"] = Value::object({{"precision", 0.05}, {"seconds", 60}});
    return out + "\nA scenario to start from\n" + json_text(scenario);
}

} // namespace ramify::detail
