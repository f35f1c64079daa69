#pragma once

#include "runner/cli/options.hpp"

#include <ramify/value.hpp>

namespace ramify::detail {

/// Throws InputError if a file cannot be written, or would replace an input or another output.
void check_outputs(const Options& options);

/// Writes text for people, unless a file has taken standard output.
void show(const Options& options, const std::string& text);

/// Shows `text` and the document's warnings, and writes its files. Gives the exit status.
int deliver(const Options& options, const Value& document, const std::string& text);

} // namespace ramify::detail
