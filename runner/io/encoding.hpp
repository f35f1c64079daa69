#pragma once

// Brings text from the encoding in which it was saved to UTF-8.

#include <string>
#include <string_view>

namespace ramify::detail {

/// A file of JSON with one byte for each ASCII letter, and a line feed in each line end. Throws InputError.
std::string narrowed(std::string_view bytes);

/// One text of such a file, which is in UTF-8 or Latin-1. Each is decoded alone, so comments may be in another
/// encoding.
std::string as_utf8(std::string_view text);

} // namespace ramify::detail
