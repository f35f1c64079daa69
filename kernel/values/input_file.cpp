#include "kernel/values/input_file.hpp"

#include "kernel/simulation/engine.hpp"

#include <boost/crc.hpp>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <ctime>
#include <filesystem>
#include <mutex>
#include <set>
#include <sstream>

namespace ramify {
namespace {

std::mutex opened_mutex;
std::set<std::pair<dev_t, ino_t>> opened;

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

std::string detail::read_to_end(int descriptor, std::size_t most_mib) {
    std::string content;
    std::array<char, 65536> buffer{};
    struct stat status{};
    // The size of a plain file lets one that is too large be refused at once.
    const auto size = static_cast<std::size_t>(fstat(descriptor, &status) == 0 ? status.st_size : 0);
    while (std::max(size, content.size()) <= most_mib << 20U) {
        content.reserve(size);
        const ssize_t count = read(descriptor, buffer.data(), buffer.size());
        if (count < 0) {
            throw InputError{"cannot be read: " + std::generic_category().message(errno)};
        }
        if (count == 0) {
            return content;
        }
        content.append(buffer.data(), static_cast<std::size_t>(count));
    }
    throw InputError{"is larger than the limit of " + std::to_string(most_mib) + " MiB"};
}

std::unique_ptr<std::FILE, int (*)(std::FILE*)> detail::open_input_file(const std::string& path) {
    // A model is constructed many times, so a pipe would not do.
    if (std::error_code ignored;
        std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored)) {
        throw InputError{"cannot read " + path + ": it is not a plain file"};
    }
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{std::fopen(path.c_str(), "re"), std::fclose};
    struct stat status{};
    if (!file || fstat(fileno(file.get()), &status) != 0) {
        throw InputError{"cannot read " + path + ": " + std::generic_category().message(errno)};
    }
    const KernelHeap unwatched;
    const std::scoped_lock lock{opened_mutex};
    opened.emplace(status.st_dev, status.st_ino);
    return file;
}

bool detail::is_input_file(const std::string& path) {
    const std::scoped_lock lock{opened_mutex};
    struct stat status{};
    return !opened.empty() && stat(path.c_str(), &status) == 0 && opened.contains({status.st_dev, status.st_ino});
}

std::string detail::digest_of_file(const std::string& path) {
    const auto file = open_input_file(path);
    struct stat status{};
    fstat(fileno(file.get()), &status);
    std::ostringstream version;
    version << status.st_ino << ' ' << status.st_size << ' ' << status.st_ctim.tv_sec << ' ' << status.st_ctim.tv_nsec;
    // A clock is too coarse to show a change to a file that was written just now.
    if (std::time(nullptr) - status.st_ctim.tv_sec < 2) {
        version << ' ' << std::chrono::steady_clock::now().time_since_epoch().count();
    }
    return *core().engine->setup().file_cache->get<std::string>("digest " + path, version.str(), [&] {
        try {
            return digest_of(read_to_end(fileno(file.get()), most_input_mib));
        } catch (const InputError& error) {
            throw InputError{path + " " + error.what()};
        }
    });
}

std::string Parameters::file(std::string_view name, std::string_view about) const {
    const detail::KernelHeap unwatched;
    detail::Engine& engine = *detail::core().engine;
    const auto given = required<std::string>(name, {.about = about});
    const std::string path = std::filesystem::path{engine.setup().folder} / given;
    std::string digest;
    try {
        digest = detail::digest_of_file(path);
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
