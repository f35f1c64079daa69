#include "runner/io/encoding.hpp"

#include <ramify/errors.hpp>

#include <boost/algorithm/string/replace.hpp>
#include <rapidjson/encodedstream.h>
#include <uniconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>

namespace ramify::detail {
namespace {

std::string converted(std::string_view bytes, const char* encoding, iconv_ilseq_handler if_invalid = iconveh_error) {
    std::vector<std::size_t> offsets(bytes.size()); // without these, any bytes would pass for UTF-8
    std::size_t size = 0;
    const std::unique_ptr<std::uint8_t, decltype(&std::free)> text{
        u8_conv_from_encoding(encoding, if_invalid, bytes.data(), bytes.size(), offsets.data(), nullptr, &size),
        &std::free};
    if (!text) {
        throw InputError{"is not text, or is cut short; save it as plain text in UTF-8"};
    }
    return {reinterpret_cast<const char*>(text.get()), size};
}

} // namespace

std::string narrowed(std::string_view bytes) {
    rapidjson::MemoryStream memory{bytes.data(), bytes.size()};
    const rapidjson::UTFType type = rapidjson::AutoUTFInputStream<unsigned, rapidjson::MemoryStream>{memory}.GetType();
    constexpr std::array names{"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    std::string text = type == rapidjson::kUTF8 ? std::string{bytes} : converted(bytes, names.at(type));
    constexpr std::string_view mark = "\ufeff";
    return text.erase(0, text.starts_with(mark) ? mark.size() : 0);
}

std::string as_utf8(std::string_view text) {
    if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) {
        return std::string{text}; // most are, and a converter is slow to open
    }
    std::string decoded = converted(text, "autodetect_utf8");
    // Where Latin-1 has unused controls, Windows puts the euro sign, dashes and quotes.
    for (char code = '\x80'; decoded != text && code != '\xa0'; ++code) {
        if (text.find(code) != std::string_view::npos) {
            boost::replace_all(decoded, std::string{'\xc2', code},
                               converted({&code, 1}, "CP1252", iconveh_question_mark));
        }
    }
    return decoded;
}

} // namespace ramify::detail
