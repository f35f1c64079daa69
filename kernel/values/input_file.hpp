#pragma once

// Reads a whole file, within a limit on its size.

#include <string>

namespace ramify::detail {

/// From an open file or stream. Throws InputError, whose text follows the name of the file.
std::string read_to_end(int descriptor, std::size_t most_mib);

/// A plain file that a model takes its data from. Throws an InputError that names it.
std::string read_input_file(const std::string& path);

} // namespace ramify::detail
