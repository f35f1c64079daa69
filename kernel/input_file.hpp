#pragma once

// Reads the files that a model takes its data from.

#include <string>

namespace ramify::detail {

/// Throws an InputError that names the file.
std::string read_input_file(const std::string& path);

} // namespace ramify::detail
