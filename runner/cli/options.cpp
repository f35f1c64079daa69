#include "runner/cli/options.hpp"

#include "kernel/values/text.hpp"
#include "kernel/values/units.hpp"
#include "runner/io/version.hpp"
#include "runner/run/cluster.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/format.h>

#include <cmath>
#include <sstream>

namespace ramify::detail {
namespace {

Shard shard_from(std::string_view text) {
    constexpr double most_shards = 1e6;
    const std::size_t slash = std::min(text.find('/'), text.size());
    const double index = number_from(text.substr(0, slash)).value_or(-1);
    const double count = number_from(text.substr(std::min(slash + 1, text.size()))).value_or(0);
    if (index < 0 || index >= count || count > most_shards || index != std::floor(index) ||
        count != std::floor(count)) {
        throw CLI::ValidationError{"--shard needs I/N with I from 0 to N - 1 and N up to a million, as in 0/4, not " +
                                   detail::in_quotes(text)};
    }
    return {static_cast<std::uint64_t>(index), static_cast<std::uint64_t>(count)};
}

std::string checked_target(const std::string& text) {
    if (quantity_from(text).value_or(Quantity{}).number <= 0) {
        throw CLI::ValidationError{"--target needs a number above 0, as in 1e-9, 0.001 or 5ms, not " + in_quotes(text)};
    }
    return text;
}

double tail_probability_from(std::string_view percentile) {
    constexpr double least = 1e-13; // a double holds no more nines
    const double percent =
        number_from(percentile.substr(0, percentile.size() - (percentile.ends_with('%') ? 1 : 0))).value_or(0);
    // The rounding takes off the noise of the subtraction, so that 99.9999 gives 1e-6 to the last bit.
    const double chance = number_from(fmt::format("{:.15f}", (100 - percent) / 100)).value_or(0);
    if (percent <= 0 || chance < least) {
        throw CLI::ValidationError{"--percentile needs a number between 0 and 100, as in 99.9999, not " +
                                   in_quotes(percentile) + ". For more nines, use --set tail_probability=1e-20."};
    }
    return chance;
}

CLI::App& add_scenario_command(CLI::App& app, Options& options, const char* name, const char* about) {
    CLI::App& command = *app.add_subcommand(name, about);
    command
        .add_option_function<std::string>(
            "SCENARIO", [&](const std::string& path) { options.inputs = {path}; },
            "A scenario file, - for standard input, or a model's name for its defaults")
        ->required();
    command.add_option("--set", options.assignments, "Change the scenario, as in parameters.capacity=30")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
    command
        .add_option("--method", options.method,
                    "auto, mc, restart, multilevel, dpr, learned, fixed-effort, ams or importance-sampling")
        ->type_name("NAME");
    command
        .add_option_function<std::string>(
            "--percentile", [&](const std::string& text) { options.tail_probability = tail_probability_from(text); },
            "Aim at this percentile of the measure, as in 99.9999")
        ->type_name("P");
    command.add_option("--precision", options.precision, "Stop at this half-width over the estimate, as in 0.05")
        ->type_name("P");
    command.add_option("--half-width", options.half_width, "Stop at this half-width, as in 0.001 or 5us")
        ->type_name("W");
    command.add_option("--seconds", options.seconds, "Stop after this wall-clock time")->type_name("S");
    command.add_option("--replications", options.replications, "Stop after this many replications")->type_name("N");
    command.add_option("--seed", options.seed, "The seed of all random draws")->type_name("N");
    return command;
}

void add_outputs(CLI::App& command, Options& options) {
    command.add_option("--json", options.json, "Write the result as JSON; - for standard output")->type_name("FILE");
    command.add_option("--csv", options.csv, "Write the estimates as a table")->type_name("FILE");
    command.add_option("--report", options.report, "Write a report with plots, as one HTML file")->type_name("FILE");
    command.add_flag("--explain", options.explain, "Show in full how the event happens, and what the pilot did");
    command.add_flag("--quiet", options.quiet, "Show no progress");
}

CLI::App& add_running_command(CLI::App& app, Options& options, const char* name, const char* about) {
    CLI::App& command = add_scenario_command(app, options, name, about);
    command.add_option("--threads", options.threads, "By default, one for each core")
        ->check(CLI::Range(1, most_threads).description(""))
        ->type_name("N");
    add_outputs(command, options);
    command.add_option("--trace", options.trace, "First write the events of a short plain run")->type_name("FILE");
    command
        .add_option("--checkpoint", options.checkpoint, "Save as the run goes, and go on from this file if it exists")
        ->type_name("FILE");
    command
        .add_option_function<std::string>(
            "--shard", [&](const std::string& text) { options.shard = shard_from(text); },
            "Run part I of N, counted from 0, for merge to join")
        ->type_name("I/N")
        ->group(name == std::string_view{"size"} ? "" : command.option_defaults()->get_group());
    return command;
}

void add_commands(CLI::App& app, Options& options) {
    add_running_command(app, options, "run", "Estimate a scenario's measure");

    CLI::App& sweep = add_running_command(app, options, "sweep", "Estimate it at each of several values");
    sweep.add_option("--vary", options.variations, "Values as 10,20,40 or 10:40:5 or 10:40:x2; several make a grid")
        ->type_name("PATH=VALUES")
        ->allow_extra_args(false)
        ->required();
    sweep.add_flag("--together", options.together, "Move the varied values in step");

    CLI::App& size =
        add_running_command(app, options, "size", "Find the least or greatest value that keeps it under a target");
    size.add_option_function<std::string>(
            "--vary", [&](const std::string& text) { options.variations = {text}; },
            "The range to search; LOW:HIGH:STEP sets its steps")
        ->type_name("PATH=LOW:HIGH")
        ->required();
    size.add_option_function<std::string>(
            "--target", [&](const std::string& text) { options.target = checked_target(text); },
            "What the measure may be at most")
        ->type_name("P")
        ->required();

    CLI::App& merge = *app.add_subcommand("merge", "Join the results of shards, or convert one result");
    merge.add_option("RESULT", options.inputs, "Files that --json wrote")->required();
    add_outputs(merge, options);

    add_scenario_command(app, options, "check", "Validate a scenario, and check that its model is safe to clone");

    CLI::App& models = *app.add_subcommand("models", "List the models, or describe one");
    models.add_option_function<std::string>(
        "NAME", [&](const std::string& name) { options.inputs = {name}; }, "The model to describe");
    models.add_flag("--schema", options.schema, "Print a JSON Schema of scenarios, for editors");
}

} // namespace

std::variant<Options, Reply> read_options(int argc, const char* const* argv) {
    Options options;
    CLI::App app{"Estimates probabilities that are too small for plain simulation."};
    app.set_version_flag("--version", "Ramify " + std::string{version});
    app.require_subcommand(0, 1);
    add_commands(app, options);
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        std::ostringstream output;
        std::ostringstream errors;
        const int status = app.exit(error, output, errors) == 0 ? 0 : 2;
        return Reply{output.str(), errors.str(), status};
    }
    if (app.get_subcommands().empty()) {
        return Reply{"", app.help(), 2};
    }
    options.command = app.get_subcommands().front()->get_name();
    return options;
}

} // namespace ramify::detail
