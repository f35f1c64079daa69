#include "kernel/text.hpp"
#include "runner/describe.hpp"
#include "runner/files.hpp"
#include "runner/inspection.hpp"
#include "runner/json.hpp"
#include "runner/result.hpp"
#include "runner/result_text.hpp"
#include "runner/version.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <sched.h>

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <thread>

namespace ramify {
namespace detail {
namespace {

struct Options {
    std::string scenario;
    std::vector<std::string> assignments;
    std::optional<std::string> method, precision, seconds, replications, seed, json, trace, model;
    int threads = 0;
    bool quiet = false;
};

/// A batch system or a container may allow fewer cores than the machine has.
int usable_cores() {
#ifdef __linux__
    if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return CPU_COUNT(&allowed);
    }
#endif
    return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void add_scenario_options(CLI::App& command, Options& options) {
    command
        .add_option("SCENARIO", options.scenario,
                    "A scenario file, - for standard input, or a model's name for its defaults")
        ->required();
    command.add_option("--set", options.assignments, "Change the scenario, as in parameters.capacity=30")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
    command
        .add_option("--method", options.method,
                    "auto, mc, restart, multilevel, dpr, learned, fixed-effort, ams or importance-sampling")
        ->type_name("NAME");
    command.add_option("--precision", options.precision, "Stop at this half-width over the estimate, as in 0.05")
        ->type_name("P");
    command.add_option("--seconds", options.seconds, "Stop after this wall-clock time")->type_name("S");
    command.add_option("--replications", options.replications, "Stop after this many replications")->type_name("N");
    command.add_option("--seed", options.seed, "The seed of all random draws")->type_name("N");
}

void add_run_options(CLI::App& command, Options& options) {
    add_scenario_options(command, options);
    command.add_option("--threads", options.threads, "By default, one for each core")
        ->check(CLI::Range(1, 4096).description(""))
        ->type_name("N");
    command.add_option("--json", options.json, "Write the result as JSON; - for standard output")->type_name("FILE");
    command.add_option("--trace", options.trace, "First write the events of a short plain run")->type_name("FILE");
    command.add_flag("--quiet", options.quiet, "Show no progress");
}

Value read_input(const Options& options, const Registry& registry) {
    std::error_code ignored;
    const bool names_model = find_named(registry.models, options.scenario) != nullptr &&
                             !std::filesystem::is_regular_file(options.scenario, ignored);
    Value input = names_model ? Value::object({{"model", options.scenario}}) : parse_json(read_file(options.scenario));
    if (options.method) {
        // The settings of another method would be refused, and those of the same one are wanted.
        const Value* const method = input.find("method");
        const Value* const name = method != nullptr ? method->find("name") : nullptr;
        if (name == nullptr || !same_ignoring_case(name->text(), *options.method)) {
            set_path(input, "method", *options.method);
        }
    }
    for (const std::string& assignment : options.assignments) {
        apply_assignment(input, assignment);
    }
    for (const auto& [path, value] : {std::pair{"stop.precision", options.precision},
                                      {"stop.seconds", options.seconds},
                                      {"stop.replications", options.replications},
                                      {"seed", options.seed}}) {
        if (value) {
            set_path(input, path, *value);
        }
    }
    return input;
}

int run(const Scenario& scenario, const Options& options) {
    if (options.trace) {
        write_trace(scenario, *options.trace);
    }
    catch_interrupts();
    const Value result = run_scenario(scenario, options.threads != 0 ? options.threads : usable_cores(), options.quiet);
    // The text comes first, so that a file that cannot be written does not cost the answer.
    if (options.json != "-") {
        write_file("-", result_text(result));
    }
    for (const Value& warning : result.find("warnings")->items()) {
        std::cerr << "warning: " << warning.text() << '\n';
    }
    if (options.json) {
        write_file(*options.json, json_text(result));
    }
    return exit_status_of(result);
}

void check_outputs(const Options& options) {
    std::error_code ignored;
    for (const auto& path : {options.json, options.trace}) {
        if (path && *path != "-" && std::filesystem::equivalent(*path, options.scenario, ignored)) {
            throw InputError{*path + " is the scenario; name another file for the output"};
        }
        if (path) {
            require_writable(*path);
        }
    }
    if (options.json && options.json == options.trace) {
        throw InputError{"--json and --trace cannot both go to " + *options.json};
    }
}

int run_scenario_command(bool only_check, const Options& options, const Registry& registry) {
    check_outputs(options);
    try {
        const Scenario scenario = read_scenario(read_input(options, registry), registry);
        if (only_check) {
            write_file("-", check_scenario(scenario));
            return 0;
        }
        return run(scenario, options);
    } catch (const InputError& error) {
        throw InputError{(options.scenario == "-" ? "standard input" : options.scenario) + ": " + error.what()};
    }
}

int dispatch(int argc, const char* const* argv, const Registry& registry) {
    Options options;
    CLI::App app{"Estimates probabilities that are too small for plain simulation."};
    app.set_version_flag("--version", "Ramify " + std::string{version});
    app.require_subcommand(0, 1);
    CLI::App* const run_command = app.add_subcommand("run", "Estimate a scenario's measure");
    add_run_options(*run_command, options);
    CLI::App* const check_command =
        app.add_subcommand("check", "Validate a scenario, and check that its model is safe to clone");
    add_scenario_options(*check_command, options);
    CLI::App* const models_command = app.add_subcommand("models", "List the models, or describe one");
    models_command->add_option("NAME", options.model, "The model to describe");
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    }
    if (models_command->parsed()) {
        write_file("-", options.model ? describe_model(find_model(registry, *options.model)) : list_models(registry));
        return 0;
    }
    if (!run_command->parsed() && !check_command->parsed()) {
        std::cerr << app.help();
        return 2;
    }
    return run_scenario_command(check_command->parsed(), options, registry);
}

} // namespace
} // namespace detail

int Program::run(int argc, const char* const* argv) const {
    try {
        return detail::dispatch(argc, argv, registry_);
    } catch (const InputError& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 2;
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
    } catch (...) {
        std::cerr << "error: the model threw something that is not a std::exception\n";
    }
    return 1;
}

} // namespace ramify
