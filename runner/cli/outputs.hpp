#pragma once

// Where a command's results go: the terminal, the files that were asked for, and the exit status.

#include "runner/cli/options.hpp"
#include "runner/io/files.hpp"
#include "runner/io/result_json.hpp"

namespace ramify::detail {

/// Throws InputError if a file cannot be written, or would replace an input or another output.
void check_outputs(const Options& options);

/// Throws InputError if an output would replace a file that a model has read so far.
void spare_files_of_model(const Options& options);

/// Writes text for people, unless a file has taken standard output.
void show(const Options& options, const std::string& text);

/// Shows `text` and the result's warnings, and writes its files. Gives the exit status.
int deliver(const Options& options, const AnyResult& result, const std::function<void(const Sink&)>& json,
            const std::string& text);

} // namespace ramify::detail
