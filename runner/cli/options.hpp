#pragma once

// Reads the arguments of the command line.

#include "runner/run/schedule.hpp"

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace ramify::detail {

/// The command line.
struct Options {
    std::string command;
    std::vector<std::string> inputs; // the scenario, the results to merge, or the model to describe
    std::vector<std::string> assignments, variations;
    std::optional<std::string> method, precision, half_width, seconds, replications, seed;
    std::optional<std::string> json, csv, report, trace, checkpoint;
    std::optional<Shard> shard;
    std::optional<int> threads;
    std::optional<double> tail_probability;
    std::string target; // perhaps with a unit
    bool explain = false, together = false, quiet = false, schema = false;
};

/// What is shown in place of a command: the help, the version, or a complaint about the arguments.
struct Reply {
    std::string output, errors;
    int status = 0;
};

std::variant<Options, Reply> read_options(int argc, const char* const* argv);

} // namespace ramify::detail
