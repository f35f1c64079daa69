#include "runner/io/encoding.hpp"

#include <ramify/errors.hpp>

#include <uniconv.h>
#include <unistr.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>

namespace ramify::detail {
namespace {

constexpr const char* not_text = "is not text, or is cut short; save it as plain text in UTF-8";

std::string decoded(std::string_view bytes, const char* encoding, iconv_ilseq_handler if_invalid) {
    std::size_t size = 0;
    const std::unique_ptr<std::uint8_t, decltype(&std::free)> text{
        u8_conv_from_encoding(encoding, if_invalid, bytes.data(), bytes.size(), nullptr, nullptr, &size), &std::free};
    if (!text) {
        throw InputError{not_text};
    }
    return {reinterpret_cast<const char*>(text.get()), size};
}

} // namespace

std::string narrowed(std::string_view bytes) {
    // JSON begins with ASCII, so only UTF-16 has a zero there (RFC 4627). The converter heeds a byte-order mark.
    std::string text = bytes.find('\0') < 4
                           ? decoded(bytes, bytes.starts_with('\0') ? "UTF-16BE" : "UTF-16", iconveh_error)
                           : std::string{bytes};
    if (text.find('\0') != std::string::npos) {
        throw InputError{not_text};
    }
    if (text.find('\n') == std::string::npos) {
        std::ranges::replace(text, '\r', '\n');
    }
    return text;
}

std::string as_utf8(std::string_view text) {
    const bool is_utf8 = u8_check(reinterpret_cast<const std::uint8_t*>(text.data()), text.size()) == nullptr;
    return is_utf8 ? std::string{text} : decoded(text, "CP1252", iconveh_question_mark);
}

} // namespace ramify::detail
