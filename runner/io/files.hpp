#pragma once

// Reads and writes whole files, so that a failure never leaves half of one.

#include <functional>
#include <string>
#include <string_view>

namespace ramify::detail {

/// A pipe, a device or a descriptor such as /dev/stdout cannot be replaced, only written to.
bool is_stream(const std::string& path);

/// The file that a path leads to. A link keeps pointing to its file, so it is the file that is replaced.
std::string resolved(const std::string& path);

/// The whole file, or standard input for "-". Throws InputError.
std::string read_file(const std::string& path, std::size_t most_mib = 64);

/// For messages.
inline std::string input_name(const std::string& path) {
    return path == "-" ? "standard input" : path;
}

/// Throws InputError unless `write_file` can be expected to work, so that a long run is not lost at its end.
void require_writable(const std::string& path);

/// Replaces the file in one step, so that a failure leaves the earlier one whole. "-" is standard output. The file
/// keeps its mode, its owner and its access control list. Where that, a hard link, a mount or a folder that cannot be
/// written rules out one step, the whole new content is copied over it.
void write_file(const std::string& path, std::string_view content);

/// The same for content that `produce` gives piece by piece.
using Sink = std::function<void(std::string_view)>;
void write_file(const std::string& path, const std::function<void(const Sink&)>& produce);

/// Removes what programs that were killed in `write_file` left beside the file.
void remove_stale_drafts(const std::string& path);

} // namespace ramify::detail
