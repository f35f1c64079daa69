#include "models/recordings/unzipped.hpp"

#include "kernel/values/input_file.hpp"

#include <ramify/errors.hpp>

#include <unistd.h>
#include <zlib.h>

#include <array>
#include <memory>

namespace ramify::detail {

std::string read_unzipped(const std::string& path) {
    // zlib passes on any other file as it is.
    const std::unique_ptr<gzFile_s, int (*)(gzFile)> file{gzdopen(dup(fileno(open_input_file(path).get())), "rb"),
                                                          gzclose};
    std::string content;
    std::array<char, 65536> buffer{};
    for (int count = 1, status = Z_ERRNO; count > 0;) {
        count = gzread(file.get(), buffer.data(), buffer.size());
        gzerror(file.get(), &status); // at once, since a later read may clear it
        if (status != Z_OK) {
            throw InputError{path + " is damaged or cut short, and cannot be unpacked"};
        }
        if (content.append(buffer.data(), static_cast<std::size_t>(count)).size() > most_input_mib << 20U) {
            throw InputError{path + " holds more than the limit of " + std::to_string(most_input_mib) + " MiB"};
        }
    }
    return content;
}

} // namespace ramify::detail
