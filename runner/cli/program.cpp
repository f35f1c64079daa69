#include "kernel/text.hpp"
#include "runner/cli/inspection.hpp"
#include "runner/cli/monitor.hpp"
#include "runner/cli/outputs.hpp"
#include "runner/io/archive.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/io/json.hpp"
#include "runner/io/spelling.hpp"
#include "runner/report/result_text.hpp"
#include "runner/report/wording.hpp"
#include "runner/scenario/describe.hpp"
#include "runner/scenario/schema.hpp"
#include "runner/studies/merge.hpp"
#include "runner/studies/sizing.hpp"

#include <algorithm>
#include <filesystem>
#include <iostream>

namespace ramify {
namespace detail {
namespace {

Value read_input(const Options& options, const Registry& registry) {
    const std::string& source = options.inputs.front();
    std::error_code ignored;
    const bool names_model =
        std::ranges::any_of(registry.models,
                            [&](const ModelEntry& model) { return same_ignoring_case(model.name, source); }) &&
        !std::filesystem::is_regular_file(source, ignored);
    Value input = names_model ? Value::object({{"model", source}}) : parse_as_typed(read_file(source));
    if (options.method && !same_ignoring_case(at(at(input, "method"), "name").text(), *options.method)) {
        // The settings of another method would be refused, and those of the same one are wanted.
        set_path(input, "method", *options.method);
    }
    for (const std::string& assignment : options.assignments) {
        apply_assignment(input, assignment);
    }
    for (const auto& [path, value] : {std::pair{"stop.precision", options.precision},
                                      {"stop.seconds", options.seconds},
                                      {"stop.replications", options.replications},
                                      {"seed", options.seed}}) {
        if (value) {
            set_path(input, path, argument_value(*value, path));
        }
    }
    return input;
}

/// What decides the result, beside the shard.
Value command_of(const Options& options, const Value& input) {
    Value command = Value::object({{"name", options.command}, {"scenario", input}});
    if (options.command != "run") {
        command["vary"] = options.variations;
        command[options.command == "size" ? "target" : "together"] =
            options.command == "size" ? Value{options.target} : Value{options.together};
    }
    return command;
}

Session open_session(const Options& options, const Value& command, Cluster& cluster) {
    Value identity = command;
    identity["shard"] = saved(options.shard);
    return Session{{options.threads.value_or(cluster.default_threads()), options.quiet, options.shard, &cluster},
                   options.checkpoint ? Checkpoint{*options.checkpoint, identity} : Checkpoint{}};
}

int run_study(const Options& options, const Value& input, const Registry& registry, Cluster& cluster) {
    if (options.command == "size" && options.shard) {
        throw InputError{"size cannot be sharded, since each of its steps depends on the last; run it under mpirun"};
    }
    if (options.trace) {
        write_trace(read_scenario(input, registry), *options.trace);
    }
    const Value command = command_of(options, input);
    Session session = open_session(options, command, cluster);
    const Study study{registry, session, command, [&](const Value& point) { show(options, point_text(point)); },
                      [&](const Value& document) { deliver(options, document, ""); }};
    catch_interrupts();
    const Value document = options.command == "size" ? run_sizing(study) : run_sweep(study);
    session.flush();
    return deliver(options, document, conclusion_text(document));
}

int run_scenario_command(const Options& options, const Registry& registry, Cluster& cluster) {
    const Value input = read_input(options, registry);
    if (options.command == "sweep" || options.command == "size") {
        return run_study(options, input, registry, cluster);
    }
    const Scenario scenario = read_scenario(input, registry);
    if (options.command == "check") {
        write_file("-", check_scenario(scenario));
        return 0;
    }
    Session session = open_session(options, command_of(options, input), cluster);
    session.require_runnable(scenario);
    if (options.trace) {
        write_trace(scenario, *options.trace);
    }
    catch_interrupts();
    const Value result = session.run(scenario);
    session.flush();
    return deliver(options, result, result_text(result));
}

std::string models_text(const Options& options, Registry registry) {
    if (!options.inputs.empty()) {
        registry.models = {ModelEntry{find_model(registry, options.inputs.front())}};
    }
    if (options.schema) {
        return json_text(scenario_schema(registry));
    }
    return options.inputs.empty() ? list_models(registry) : describe_model(registry.models.front());
}

int lead(const Options& options, const Registry& registry, Cluster& cluster) {
    if (options.command == "models") {
        write_file("-", models_text(options, registry));
        return 0;
    }
    check_outputs(options);
    if (options.command == "merge") {
        const Value document = merge_files(options.inputs, registry);
        const int status = deliver(options, document, document_text(document));
        return status == 130 ? 3 : status; // it is not this command that was interrupted
    }
    try {
        return run_scenario_command(options, registry, cluster);
    } catch (const InputError& error) {
        throw InputError{input_name(options.inputs.front()) + ": " + error.what()};
    }
}

int dispatch(int argc, const char* const* argv, const Registry& registry, Cluster& cluster) {
    const std::variant<Options, int> parsed = read_options(argc, argv, cluster.leads());
    const Options* const options = std::get_if<Options>(&parsed);
    if (cluster.leads()) {
        return options != nullptr ? lead(*options, registry, cluster) : std::get<int>(parsed);
    }
    // mpirun ends all ranks once one ends badly, and the leader may still be writing.
    if (options != nullptr) {
        catch_interrupts();
        cluster.serve(registry, options->threads.value_or(cluster.default_threads()));
    }
    return 0;
}

} // namespace
} // namespace detail

int Program::run(int argc, const char* const* argv) const {
    std::optional<detail::Cluster> cluster; // outlives the messages, which mpirun might otherwise cut off
    try {
        return detail::dispatch(argc, argv, registry_, cluster.emplace());
    } catch (const InputError& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 2;
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
    } catch (...) {
        std::cerr << "error: " << detail::foreign_exception << '\n';
    }
    return 1;
}

} // namespace ramify
