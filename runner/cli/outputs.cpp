#include "runner/cli/outputs.hpp"

#include "kernel/values/input_file.hpp"
#include "kernel/values/text.hpp"
#include "runner/io/files.hpp"
#include "runner/report/csv.hpp"
#include "runner/report/report.hpp"
#include "runner/run/result.hpp"

#include <ramify/errors.hpp>

#include <algorithm>
#include <array>
#include <iostream>
#include <map>

namespace ramify::detail {
namespace {

int exit_status_of(const RunResult& result) {
    return result.stopped_by == StopReason::interrupt ? 130 : falls_short(result) ? 3 : 0;
}

int exit_status_of(const StudyPoint& point) {
    using Failure = StudyPoint::Failure;
    return point.result                          ? exit_status_of(*point.result)
           : point.failure == Failure::interrupt ? 130
           : point.failure == Failure::input     ? 2
                                                 : 1;
}

int exit_status_of(const SweepResult& sweep) {
    for (const int worst : {130, 1, 2, 3}) {
        if (std::ranges::any_of(sweep.points,
                                [&](const StudyPoint& point) { return exit_status_of(point) == worst; })) {
            return worst;
        }
    }
    return 0;
}

int exit_status_of(const SizingResult& sizing) {
    using enum SizingResult::Outcome;
    return sizing.outcome == interrupted ? 130 : sizing.outcome == failed ? 1 : sizing.converged ? 0 : 3;
}

auto outputs_of(const Options& options) {
    return std::array{std::pair{"--json", &options.json}, std::pair{"--csv", &options.csv},
                      std::pair{"--report", &options.report}, std::pair{"--trace", &options.trace},
                      std::pair{"--checkpoint", &options.checkpoint}};
}

} // namespace

void spare_files_of_model(const Options& options) {
    for (const auto& [flag, path] : outputs_of(options)) {
        if (*path && !is_stream(**path) && is_input_file(**path)) {
            throw InputError{"the model reads " + **path + "; name another file for " + flag};
        }
    }
}

void check_outputs(const Options& options) {
    std::map<std::string, std::string> taken; // what each file already is
    for (const std::string& input : options.inputs) {
        if (!is_stream(input)) {
            taken[resolved(input)] = options.command == "merge" ? "a result to merge" : "the scenario";
        }
    }
    for (const auto& [flag, given] : outputs_of(options)) {
        const std::optional<std::string>& path = *given;
        if (!path) {
            continue;
        }
        require_writable(*path);
        if (is_stream(*path) && *path != "-") {
            continue;
        }
        const auto [other, is_new] = taken.emplace(*path == "-" ? *path : resolved(*path), flag);
        if (!is_new) {
            throw InputError{other->second.starts_with("--")
                                 ? other->second + " and " + flag + " cannot both go to " + *path
                                 : *path + " is " + other->second + "; name another file for the output"};
        }
    }
    if (options.checkpoint && is_stream(*options.checkpoint)) {
        throw InputError{"--checkpoint needs a file that can be read again, not " + *options.checkpoint};
    }
}

void show(const Options& options, const std::string& text) {
    if (options.json != "-" && options.csv != "-" && options.report != "-") {
        std::cout << text << std::flush;
    }
}

int deliver(const Options& options, const AnyResult& result, const std::function<void(const Sink&)>& json,
            const std::string& text) {
    // The text comes first, and one file does not wait on another, so that a failure costs as little as it can.
    show(options, text);
    spare_files_of_model(options);
    for (const std::string& warning : std::visit([](const auto& typed) { return typed.warnings; }, result)) {
        std::cerr << "warning: " << warning << '\n';
    }
    int status = std::visit([](const auto& typed) { return exit_status_of(typed); }, result);
    const auto write = [&](const std::optional<std::string>& path, const std::function<void(const Sink&)>& produce) {
        try {
            if (path) {
                write_file(*path, produce);
            }
        } catch (const std::exception& error) {
            std::cerr << "error: " << error_text(error) << '\n';
            status = 1;
        }
    };
    write(options.json, json);
    write(options.csv, [&](const Sink& sink) { sink(csv_text(result)); });
    write(options.report, [&](const Sink& sink) { sink(report_html(result)); });
    if (!std::cout) {
        throw std::runtime_error{"cannot write to standard output"};
    }
    return status;
}

} // namespace ramify::detail
