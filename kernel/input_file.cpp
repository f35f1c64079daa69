#include "kernel/input_file.hpp"

#include "kernel/engine.hpp"

#include <boost/crc.hpp>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace ramify {
namespace {

/// CRC-64 with the polynomial of ECMA-182, as xz has it. Saved files hold it, so it must never change.
std::string digest_of(const std::string& bytes) {
    constexpr std::uint64_t ones = ~std::uint64_t{0};
    boost::crc_optimal<64, 0x42f0e1eba9ea3693U, ones, ones, true, true> crc;
    crc.process_bytes(bytes.data(), bytes.size());
    std::ostringstream text;
    text << "crc64:" << std::hex << crc.checksum();
    return text.str();
}

} // namespace

std::string detail::read_input_file(const std::string& path) {
    // A model is constructed many times, so a pipe would not do.
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    if (error || size > std::uintmax_t{1} << 30U) {
        const bool is_special = error == std::errc::not_supported;
        throw InputError{"cannot read " + path + ": " +
                         (is_special ? "it is not a plain file" : (error ? error.message() : "it is over 1 GiB"))};
    }
    std::string bytes(size, 0);
    if (!std::ifstream{path, std::ios::binary}.read(bytes.data(), static_cast<std::streamsize>(size))) {
        throw InputError{"cannot read " + path + ": " + std::generic_category().message(errno)};
    }
    return bytes;
}

std::string Parameters::file(std::string_view name, std::string_view about) const {
    const detail::KernelHeap unwatched;
    detail::Engine& engine = *detail::core().engine;
    const auto given = required<std::string>(name, {.about = about});
    const std::string path = std::filesystem::path{engine.setup().folder} / given;
    std::string digest;
    try {
        digest = digest_of(detail::read_input_file(path));
    } catch (const InputError& error) {
        reject(name, error.what());
    }
    const std::string key = std::string{name} + "_digest";
    if (get(key, digest, {.about = "of the file's content, which must then match"}) != digest) {
        reject(name, path + " has changed since its digest was taken; remove " + key + " to use it as it is now");
    }
    engine.declaring("a file").file_digests[given] = digest;
    return path;
}

} // namespace ramify
