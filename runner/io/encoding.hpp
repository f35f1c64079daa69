#pragma once

// Brings a text file from the encoding in which it was saved to UTF-8.

#include <string>
#include <string_view>

namespace ramify::detail {

/// A file of JSON in UTF-8 without a byte-order mark, and with lines that end in a line feed. It may come in UTF-8, 16
/// or 32; what is none of those is read as Windows-1252, which takes in Latin-1. Throws InputError.
std::string as_utf8(std::string_view bytes);

} // namespace ramify::detail
