#pragma once

// Reads whole files within a limit on their size, and knows which of them a model takes its data from.

#include <cstdio>
#include <memory>
#include <string>

namespace ramify::detail {

/// From an open file or stream. Throws InputError, whose text follows the name of the file.
std::string read_to_end(int descriptor, std::size_t most_mib);

inline constexpr std::size_t most_input_mib = 1024;

/// A plain file that a model takes its data from. Throws an InputError that names it.
std::unique_ptr<std::FILE, int (*)(std::FILE*)> open_input_file(const std::string& path);

/// For the model under construction. It is taken anew only if the file has been touched.
std::string digest_of_file(const std::string& path);

/// True if this program has opened the file in that way, under any of its names.
bool is_input_file(const std::string& path);

} // namespace ramify::detail
