#pragma once

// Reads a file that may be compressed with gzip.

#include <string>

namespace ramify::detail {

/// Throws an InputError that names the file.
std::string read_unzipped(const std::string& path);

} // namespace ramify::detail
