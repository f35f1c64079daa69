#include "runner/scenario/scenario.hpp"

#include "kernel/values/text.hpp"
#include "kernel/values/units.hpp"
#include "runner/io/documents.hpp"
#include "splitting/methods/list.hpp"

#include <algorithm>
#include <filesystem>

namespace ramify::detail {
namespace {

StopRule read_stop(const Parameters& from, bool has_criterion) {
    StopRule stop;
    const Spec share{.above = 0, .below = 1};
    const Spec precision{.above = 0, .max = 1};
    stop.precision.relative =
        has_criterion ? from.optional<double>("precision", precision) : from.get("precision", 0.05, precision);
    static_cast<void>(from.optional<Value>("half_width", {.about = "a number above 0, perhaps with a unit"}));
    stop.confidence = from.get("confidence", 0.95, share);
    stop.seconds = has_criterion ? from.optional<double>("seconds", {.above = 0}) : from.get("seconds", 60.0);
    stop.replications = from.optional<std::uint64_t>("replications", {.min = 1});
    stop.events = from.optional<std::uint64_t>("events", {.min = 1});
    return stop;
}

bool has_stop_criterion(const Value& input) {
    const Value* const stop = input.find("stop");
    return stop != nullptr &&
           std::ranges::any_of(std::array{"precision", "half_width", "seconds", "replications", "events"},
                               [&](const char* key) {
                                   return stop->find(key) != nullptr && stop->find(key)->kind() != Value::Kind::null;
                               });
}

void check_aim(const Scenario& scenario, const CommonSettings& settings, const Catalog& catalog) {
    const Problem& problem = scenario.problem;
    const MeasureEntry& measure = catalog.measures[problem.measure];
    if ((scenario.tail_probability || !is_null(at(scenario.filled, "above"))) && !measure.quantity) {
        std::vector<std::string_view> quantities;
        for (const MeasureEntry& other : catalog.measures) {
            if (other.quantity) {
                quantities.emplace_back(other.name);
            }
        }
        throw InputError{std::string{scenario.tail_probability ? "tail_probability" : "above"} +
                         ": applies to an observed quantity, which " + in_quotes(measure.name) +
                         " is not. This model has these: " + (quantities.empty() ? "none" : joined(quantities)) + "."};
    }
    if (problem.hit && (settings.warm_up || settings.window || settings.rest_factor)) {
        throw InputError{"method: warm_up, window and rest_factor apply to long-run measures, and " +
                         in_quotes(measure.name) + " is a hit probability"};
    }
    if (problem.mean_time && settings.finite_horizon) {
        throw InputError{"method.finite_horizon: does not apply to a mean time, which " + in_quotes(measure.name) +
                         " is"};
    }
}

double in_unit_of_measure(const Scenario& scenario, const Value& text, const std::string& place) {
    const std::optional<Quantity> quantity =
        text.kind() == Value::Kind::number ? Quantity{text.number()} : quantity_from(text.text());
    if (!quantity) {
        throw InputError{place + " must be a number, perhaps with a unit, not " + value_text(text)};
    }
    const std::optional<double> number = converted(*quantity, scenario.unit);
    if (!number || !std::isfinite(*number)) {
        throw InputError{place + ": " + value_text(text) + " does not fit the measure " +
                         in_quotes(scenario.problem.model.measure) +
                         (scenario.unit.empty() ? ", which has no unit" : ", which is in " + scenario.unit)};
    }
    return *number;
}

/// Reads the keys that may have a unit, now that the measure's is known. True if that changes the model's aim.
bool convert_units(Scenario& scenario) {
    if (const Value given = at(at(scenario.filled, "stop"), "half_width"); !is_null(given)) {
        const double half_width = in_unit_of_answer(scenario, given, "stop.half_width");
        if (half_width <= 0) {
            throw InputError{"stop.half_width must be above 0, not " + value_text(given)};
        }
        scenario.filled["stop"]["half_width"] = half_width;
        scenario.stop.precision.absolute = half_width;
    }
    const Value above = at(scenario.filled, "above");
    if (is_null(above) || above.kind() == Value::Kind::number) {
        return false;
    }
    scenario.filled["above"] = scenario.problem.model.above.emplace(in_unit_of_measure(scenario, above, "above"));
    return true;
}

void choose_importance(Problem& problem, const Method& method, const Catalog& catalog) {
    if (problem.importance.empty() && !method.traits().is_tied_to_importance) {
        problem.importance = catalog.preferred_importance;
    }
    if (problem.importance.empty()) {
        problem.importance = catalog.measures[problem.measure].importance;
    }
    if (problem.importance.empty() && !catalog.importances.empty()) {
        problem.importance = catalog.importances.front().name;
    }
}

/// Constructs the model to learn its measures. It may depend on the aim and the bias, so a default for either takes
/// another construction.
void resolve_against_model(Scenario& scenario, std::unique_ptr<Method> method) {
    Problem& problem = scenario.problem;
    const Engine engine{problem.model};
    const Catalog& catalog = engine.catalog();
    if (catalog.measures.empty()) {
        throw ModelError{"the model declares no measure; add a Tally, or a call such as declare::time_share()"};
    }
    if (problem.model.measure.empty()) {
        problem.model.measure = catalog.measures[catalog.default_measure()].name;
        return resolve_against_model(scenario, std::move(method));
    }
    const std::vector<std::string_view> names = names_of(catalog.measures);
    problem.measure = static_cast<std::size_t>(std::ranges::find(names, problem.model.measure) - names.begin());
    if (problem.measure == names.size()) {
        throw InputError{"measure: " + in_quotes(problem.model.measure) + " is unknown. " +
                         suggestion(problem.model.measure, names, "measures")};
    }
    const MeasureEntry& measure = catalog.measures[problem.measure];
    problem.hit = measure.kind == MeasureKind::hit;
    problem.mean_time = measure.kind == MeasureKind::mean_time;
    scenario.kind = measure.kind;
    scenario.unit = measure.unit;
    scenario.grid = measure.quantity ? measure.quantity->grid : TailGrid{};
    check_aim(scenario, method->settings(), catalog);
    if (convert_units(scenario)) {
        return resolve_against_model(scenario, std::move(method));
    }
    choose_importance(problem, *method, catalog);
    if (std::unique_ptr<Method> other = replacement_of(*method, problem, catalog)) {
        method = std::move(other);
    }
    if (method->adapt_model(problem.model, catalog)) {
        return resolve_against_model(scenario, std::move(method));
    }
    method->check(problem, catalog);
    scenario.method = std::move(method);
    scenario.filled["parameters"] = engine.parameters().filled();
    scenario.file_digests = catalog.file_digests;
    scenario.notes = catalog.notes;
    if (!scenario.file_digests.empty()) {
        // With the digests, each later construction notices a file that has changed.
        problem.model.options.parameters = scenario.filled["parameters"];
        scenario.filled["folder"] =
            std::filesystem::weakly_canonical(std::filesystem::current_path() / problem.model.folder).string();
    }
}

std::string importance_text(const Parameters& from) {
    const std::optional<Value> given = from.optional<Value>(
        "importance", {.about = "an importance function's name, or an expression over the observables"});
    if (given && given->kind() != Value::Kind::number &&
        (given->kind() != Value::Kind::text || given->text().empty())) {
        from.reject("importance", "must be a name or an expression, in quotes, not " + value_text(*given));
    }
    return !given ? "" : given->kind() == Value::Kind::number ? number_text(given->number()) : given->text();
}

/// The keys in the order in which people write them.
Value in_order(const Value& filled) {
    Value ordered = Value::object();
    for (const char* key : {"description", "model", "folder", "parameters", "measure", "above", "tail_probability",
                            "importance", "method", "stop", "histories", "seed", "limits"}) {
        if (const Value* member = filled.find(key)) {
            ordered[key] = *member;
        }
    }
    return ordered;
}

} // namespace

std::shared_ptr<FileCache> new_file_cache() {
    return std::make_shared<FileCache>();
}

const ModelEntry& find_model(const Registry& registry, std::string_view name) {
    const auto found = std::ranges::find_if(
        registry.models, [&](const ModelEntry& model) { return same_ignoring_case(model.name, name); });
    if (found == registry.models.end()) {
        throw InputError{"model: " + in_quotes(name) + " is unknown. " +
                         suggestion(name, names_of(registry.models), "models")};
    }
    return *found;
}

Scenario read_keys(ParameterNode& node) {
    Scenario scenario;
    Problem& problem = scenario.problem;
    node.read_with([&] {
        const Parameters from{node};
        static_cast<void>(from.optional<std::string>("$schema", {.about = "where an editor finds the JSON Schema"}));
        static_cast<void>(from.optional<std::string>("description", {.about = "what the scenario is for"}));
        static_cast<void>(from.required<std::string>("model", {.about = "the name of the model"}));
        problem.model.folder =
            from.optional<std::string>("folder", {.about = "where the paths of the model's files start"}).value_or("");
        problem.model.options.parameters = from.get("parameters", Value::object(), {.about = "the model's parameters"});
        problem.model.measure =
            from.optional<std::string>("measure", {.about = "what calibration and the stop rule aim at"}).value_or("");
        const std::optional<Value> above = from.optional<Value>(
            "above", {.about = R"(aim at the chance that the measure is above this, as in 0.005 or "5 ms")"});
        scenario.tail_probability = from.optional<double>(
            "tail_probability",
            {.above = 0, .below = 1, .about = "aim at the value that is exceeded with this chance"});
        if (above && scenario.tail_probability) {
            from.reject("tail_probability", "give this or above, not both");
        }
        if (above && above->kind() == Value::Kind::number) {
            problem.model.above = above->number();
        } else if (scenario.tail_probability) {
            problem.model.above = 1; // Any will do to learn what the model declares for a tail.
        }
        problem.importance = importance_text(from);
        static_cast<void>(
            from.get("method", Value{"auto"}, {.about = "a method's name, or an object with its name and settings"}));
        scenario.stop = read_stop(from.group("stop", Value::object(), "the first of these that is met ends the run"),
                                  has_stop_criterion(node.given));
        scenario.histories = from.optional<std::size_t>(
            "histories",
            {.min = 0, .max = ScoreSample::most_draws, .about = "how many the explanation rests on; 0 for none"});
        problem.model.options.seed = from.get("seed", std::uint64_t{1}, {.min = 0});
        const Parameters limits = from.group("limits");
        problem.model.options.arena_bytes = limits.get("arena_mb", std::size_t{64}, {.min = 1, .max = 1024}) << 20U;
        problem.snapshot_bytes = limits.get("snapshots_mb", std::size_t{256}, {.min = 1, .max = 1e6}) << 20U;
    });
    scenario.filled = node.filled();
    return scenario;
}

Scenario read_scenario(const Value& input, const Registry& registry) {
    ParameterNode node{input, ""};
    Scenario scenario = read_keys(node);
    Problem& problem = scenario.problem;
    const Value given = at(scenario.filled, "method");
    const ModelEntry& model = find_model(registry, at(scenario.filled, "model").text());
    problem.model.factory = model.factory;
    problem.model.file_cache = registry.file_cache;
    problem.is_built_in = model.is_built_in;
    problem.model.folder = std::filesystem::path{registry.folder} / problem.model.folder;
    const bool is_name = given.kind() == Value::Kind::text;
    if (!is_name && given.kind() != Value::Kind::object) {
        throw InputError{"method must be a name, or an object with a name and settings, not " + value_text(given)};
    }
    ParameterNode settings{is_name ? Value::object({{"name", given}}) : given, "method"};
    std::unique_ptr<Method> method = read_method(settings, registry.rules);
    problem.finite_horizon = method->settings().finite_horizon;

    resolve_against_model(scenario, std::move(method));
    scenario.filled["model"] = model.name;
    scenario.filled["measure"] = problem.model.measure;
    scenario.filled["method"] = is_name ? at(settings.filled(), "name") : settings.filled();
    if (!problem.importance.empty()) {
        scenario.filled["importance"] = problem.importance;
    }
    scenario.filled = in_order(scenario.filled);
    return scenario;
}

Scenario refined(Scenario scenario, const std::optional<Refinement>& refinement) {
    if (!refinement) {
        return scenario;
    }
    Problem& problem = scenario.problem;
    scenario.refinement = refinement;
    scenario.grid = scenario.grid.zoomed(refinement->zoom);
    problem.model.above = refinement->above;
    problem.model.zoom = refinement->zoom;
    if (refinement->is_plain) {
        scenario.method = new_method("mc", scenario.method->settings());
        problem.model.bias.clear();
        problem.hit = problem.mean_time;
        // The model may declare it only for a tail.
        problem.importance = scenario.tail_probability ? "" : problem.importance;
    }
    return scenario;
}

double in_unit_of_answer(const Scenario& scenario, const Value& text, const std::string& place) {
    if (!is_null(at(scenario.filled, "above")) && !quantity_from(text.text()).value_or(Quantity{}).unit.empty()) {
        throw InputError{place + ": " + value_text(text) + " has a unit, but with above the estimate is a probability"};
    }
    return in_unit_of_measure(scenario, text, place);
}

} // namespace ramify::detail
