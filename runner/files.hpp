#pragma once

#include <string>
#include <string_view>

namespace ramify::detail {

/// The whole file, or standard input for "-". Throws InputError.
std::string read_file(const std::string& path);

/// Throws InputError unless `write_file` can be expected to work, so that a long run is not lost at its end.
void require_writable(const std::string& path);

/// Replaces the file in one step, so that a failure leaves the earlier one whole. "-" is standard output.
void write_file(const std::string& path, std::string_view content);

} // namespace ramify::detail
