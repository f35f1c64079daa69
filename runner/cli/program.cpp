#include "kernel/values/text.hpp"
#include "runner/cli/crashes.hpp"
#include "runner/cli/inspection.hpp"
#include "runner/cli/outputs.hpp"
#include "runner/cli/point_spool.hpp"
#include "runner/cli/terminal.hpp"
#include "runner/formats/migration.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/io/json.hpp"
#include "runner/report/result_text.hpp"
#include "runner/run/session.hpp"
#include "runner/scenario/assignment.hpp"
#include "runner/scenario/describe.hpp"
#include "runner/scenario/schema.hpp"
#include "runner/scenario/variation.hpp"
#include "runner/studies/merge.hpp"
#include "splitting/paths/signal_stack.hpp"

#include <ramify/program.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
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
    if (options.tail_probability) {
        set_path(input, "tail_probability", *options.tail_probability);
        input = without(input, "above");
    }
    if (options.explain && is_null(at(input, "histories"))) {
        set_path(input, "histories", ScoreSample::most_draws);
    }
    for (const std::string& assignment : options.assignments) {
        apply_assignment(input, assignment, registry);
    }
    for (const auto& [path, value] : {std::pair{"stop.precision", options.precision},
                                      {"stop.half_width", options.half_width},
                                      {"stop.seconds", options.seconds},
                                      {"stop.replications", options.replications},
                                      {"seed", options.seed}}) {
        if (value) {
            set_path(input, path, argument_value(*value, path));
        }
    }
    return migrated_scenario(std::move(input), registry);
}

/// In the unit of the estimate.
double target_of(const Options& options, const Value& input, const Registry& registry) {
    if (const std::optional<double> bare = number_from(options.target)) {
        return *bare;
    }
    const Variation variation{options.variations.front()};
    const std::optional<Span> span = span_from(variation.values);
    const Value point =
        span ? Value::object({{variation.path, value_with_unit(span->high, span->unit)}}) : Value::object();
    return in_unit_of_answer(read_scenario(varied(input, point, registry), registry), options.target, "--target");
}

Detail detail_of(const Options& options) {
    return options.explain ? Detail::explained : Detail::usual;
}

/// Makes the library call that the command asks for, and shows what it reports on the way.
AnyResult call_library(const Options& options, const Value& input, const Registry& registry, Cluster& cluster,
                       PointSpool& spool) {
    ProgressLine line;
    RunOptions run_options{.threads = options.threads.value_or(std::min(cluster.default_threads(), most_threads)),
                           .checkpoint = options.checkpoint.value_or(""),
                           .should_stop = [&] {
                               spare_files_of_model(options); // each point of a study may read others
                               // A study whose reader has gone has nobody to work for.
                               return was_interrupted() || (options.command != "run" && has_lost_reader());
                           }};
    if (!options.quiet) {
        run_options.on_progress = [&](const Progress& progress) { line.show(progress); };
    }
    run_options.on_warning = [&](const std::string& warning) {
        line.clear();
        std::cerr << "warning: " << warning << '\n';
    };
    run_options.on_point = [&](const StudyPoint& point) {
        line.clear();
        show(options, point_text(point));
    };
    const Machines machines{options.shard, &cluster, [&](std::vector<StudyPoint>& points) { spool.lighten(points); }};
    const Experiment experiment{registry, &machines};
    if (options.command == "sweep") {
        return experiment.sweep(input, {options.variations, options.together}, run_options);
    }
    if (options.command == "size") {
        return experiment.size(input, {options.variations.front(), target_of(options, input, registry)}, run_options);
    }
    return experiment.run(input, run_options);
}

int deliver_own(const Options& options, const AnyResult& result, const PointSpool& spool, const std::string& text) {
    const auto json = [&](const Sink& sink) {
        const auto* const sweep = std::get_if<SweepResult>(&result);
        sweep != nullptr ? spool.write_json(*sweep, sink) : sink(json_text(document_of(result)));
    };
    return deliver(options, result, json, text);
}

/// Saves the points that a study had, and ends the program, since the model's thread is still running.
[[noreturn]] void give_up(const Options& options, const StuckError& stuck, const PointSpool& spool) {
    std::cerr << "error: " << stuck.what() << '\n';
    try {
        if (stuck.study_so_far) {
            deliver_own(options, *stuck.study_so_far, spool, "");
        }
    } catch (const std::exception& error) {
        exit_stuck(error.what());
    }
    std::_Exit(1);
}

int run_scenario_command(const Options& options, const Registry& registry, Cluster& cluster) {
    const Value input = read_input(options, registry);
    if (options.command == "check") {
        write_file("-", check_scenario(read_scenario(input, registry)));
        return 0;
    }
    if (options.command == "size" && options.shard) {
        throw InputError{"size cannot be sharded, since each of its steps depends on the last; run it under mpirun"};
    }
    if (options.command == "run" || options.trace) {
        // The model is first built while Ctrl-C still ends the program, in case its constructor never returns.
        const Scenario scenario = read_scenario(input, registry);
        spare_files_of_model(options);
        if (options.trace) {
            write_trace(scenario, *options.trace);
        }
    }
    catch_interrupts();
    PointSpool spool{options};
    try {
        const AnyResult result = call_library(options, input, registry, cluster, spool);
        return deliver_own(options, result, spool, closing_text(result, detail_of(options)));
    } catch (const StuckError& stuck) {
        give_up(options, stuck, spool);
    }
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
        const SavedResult merged = merge_files(options.inputs, registry);
        const auto json = [&](const Sink& sink) { sink(json_text(merged.document)); };
        const int status = deliver(options, merged.result, json, whole_text(merged.result, detail_of(options)));
        return status == 130 ? 3 : status; // it is not this command that was interrupted
    }
    try {
        Registry with_folder = registry;
        if (const std::string& source = options.inputs.front(); !is_stream(source)) {
            with_folder.folder = std::filesystem::path{source}.parent_path();
        }
        return run_scenario_command(options, with_folder, cluster);
    } catch (const InputError& error) {
        throw InputError{input_name(options.inputs.front()) + ": " + error.what()};
    }
}

/// What sets a task apart from the other tasks of its job. Empty if it could help any of them.
std::string own_part(const Options& options) {
    std::string part = options.shard ? fmt::format("{}/{}", options.shard->index, options.shard->count) : "";
    for (const std::optional<std::string>& output : {options.json, options.csv, options.report}) {
        part += output ? "\n" + *output : "";
    }
    return part;
}

int show_reply(const Reply& reply) {
    std::cout << reply.output;
    std::cerr << reply.errors;
    return reply.status;
}

int dispatch(int argc, const char* const* argv, const Registry& registry, std::optional<Cluster>& joined) {
    const std::variant<Options, Reply> parsed = read_options(argc, argv);
    const Options* const options = std::get_if<Options>(&parsed);
    Cluster& cluster =
        joined.emplace(options != nullptr ? own_part(*options) : "", options != nullptr && options->shard);
    if (cluster.leads()) {
        return options != nullptr ? lead(*options, registry, cluster) : show_reply(std::get<Reply>(parsed));
    }
    // mpirun ends all ranks once one ends badly, and the leader may still be writing.
    if (options != nullptr) {
        catch_interrupts();
        cluster.serve(registry, options->threads.value_or(cluster.default_threads()), exit_stuck);
    }
    return 0;
}

} // namespace
} // namespace detail

int Program::run(int argc, const char* const* argv) const {
    std::optional<detail::Cluster> cluster; // outlives the messages, which mpirun might otherwise cut off
    try {
        const detail::SignalStack signal_stack;
        detail::catch_crashes({argv, static_cast<std::size_t>(argc)});
        return detail::dispatch(argc, argv, registry_, cluster);
    } catch (const InputError& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 2;
    } catch (const std::exception& error) {
        std::cerr << "error: " << detail::error_text(error) << '\n';
    } catch (...) {
        std::cerr << "error: " << detail::foreign_exception << '\n';
    }
    return 1;
}

} // namespace ramify
