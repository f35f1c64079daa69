#include "runner/io/encoding.hpp"

#include <ramify/errors.hpp>

#include <iconv.h>

#include <algorithm>
#include <cstdint>

namespace ramify::detail {
namespace {

using namespace std::string_view_literals;

/// Converts as much of `bytes` as is valid, and leaves the rest there.
std::string converted(std::string_view& bytes, const char* encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        throw InputError{"is in " + std::string{encoding} + ", which this system cannot convert; save it as UTF-8"};
    }
    std::string text(3 * bytes.size(), '\0');
    char* from = const_cast<char*>(bytes.data()); // which iconv only reads
    char* to = text.data();
    std::size_t left = bytes.size();
    std::size_t room = text.size();
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    bytes.remove_prefix(bytes.size() - left);
    text.resize(text.size() - room);
    return text;
}

/// JSON begins with a mark or with ASCII, whose zero bytes show the encoding. Null if it is not a wide one.
const char* wide_encoding(std::string_view bytes) {
    if (bytes.size() < 2) {
        return nullptr;
    }
    const bool is_little = bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0);
    if (is_little) {
        return bytes.substr(2).starts_with("\0\0"sv) ? "UTF-32LE" : "UTF-16LE";
    }
    if (bytes.starts_with("\0\0"sv)) {
        return "UTF-32BE";
    }
    return bytes.starts_with("\xFE\xFF") || bytes[0] == 0 ? "UTF-16BE" : nullptr;
}

/// Line by line, since a comment may have been pasted into a file of another encoding.
std::string from_narrow(std::string_view bytes) {
    std::string_view unread = bytes;
    std::string text = converted(unread, "UTF-8");
    if (unread.empty()) {
        return text;
    }
    text.clear();
    while (!bytes.empty()) {
        const std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
        bytes.remove_prefix(line.size());
        for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
            unread = line;
            if (const std::string part = converted(unread, encoding); unread.empty()) {
                text += part;
                break;
            }
        }
    }
    return text;
}

} // namespace

std::string as_utf8(std::string_view bytes) {
    constexpr std::string_view mark = "\xEF\xBB\xBF";
    std::string_view unread = bytes;
    unread.remove_prefix(unread.starts_with(mark) ? mark.size() : 0);
    const char* const encoding = wide_encoding(unread);
    std::string text = encoding != nullptr ? converted(unread, encoding) : from_narrow(unread);
    if ((encoding != nullptr && !unread.empty()) || text.find('\0') != std::string::npos) {
        throw InputError{"is not text, or is cut short; save it as plain text in UTF-8"};
    }
    text.erase(0, text.starts_with(mark) ? mark.size() : 0);
    if (text.find('\n') == std::string::npos) {
        std::ranges::replace(text, '\r', '\n');
    }
    return text;
}

} // namespace ramify::detail
