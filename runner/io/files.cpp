#include "runner/io/files.hpp"

#include <ramify/errors.hpp>

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <filesystem>
#include <system_error>

namespace ramify::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* draft_suffix = ".part";

std::string last_error() {
    return std::generic_category().message(errno);
}

class Descriptor {
public:
    Descriptor(const std::string& path, int flags)
        : number_(path != "-" ? open(path.c_str(), flags | O_CLOEXEC, 0666)
                              : dup(flags == O_RDONLY ? STDIN_FILENO : STDOUT_FILENO)) {}
    ~Descriptor() {
        if (number_ >= 0) {
            close(number_);
        }
    }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    [[nodiscard]] int number() const { return number_; }

    [[nodiscard]] bool write_all(std::string_view content) const {
        while (!content.empty()) {
            const ssize_t written = write(number_, content.data(), content.size());
            if (written < 0 && errno != EINTR) {
                return false;
            }
            content.remove_prefix(written < 0 ? 0 : static_cast<std::size_t>(written));
        }
        return true;
    }

private:
    int number_;
};

std::string draft_beside(const std::string& target) {
    return target + draft_suffix + std::to_string(getpid());
}

} // namespace

bool is_stream(const std::string& path) {
    std::error_code ignored;
    return path == "-" || fs::is_other(path, ignored);
}

std::string resolved(const std::string& path) {
    std::error_code error;
    const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
    return error ? path : target.string();
}

std::string read_file(const std::string& path, std::size_t most_mib) {
    const Descriptor file{path, O_RDONLY};
    std::string content;
    std::array<char, 65536> buffer{};
    for (;;) {
        const ssize_t count = file.number() < 0 ? -1 : read(file.number(), buffer.data(), buffer.size());
        if (count < 0) {
            throw InputError{"cannot be read: " + last_error()};
        }
        if (count == 0) {
            return content;
        }
        if (content.append(buffer.data(), static_cast<std::size_t>(count)).size() > most_mib << 20U) {
            throw InputError{"is larger than the limit of " + std::to_string(most_mib) + " MiB"};
        }
    }
}

void require_writable(const std::string& path) {
    if (is_stream(path)) {
        return;
    }
    std::error_code ignored;
    if (path.empty() || fs::is_directory(path, ignored)) {
        throw InputError{"cannot write \"" + path + "\": give the name of a file"};
    }
    const std::string draft = draft_beside(resolved(path));
    if ((fs::exists(path, ignored) && access(path.c_str(), W_OK) != 0) ||
        Descriptor{draft, O_WRONLY | O_CREAT}.number() < 0) {
        throw InputError{"cannot write " + path + ": " + last_error()};
    }
    fs::remove(draft, ignored);
}

void write_file(const std::string& path, std::string_view content) {
    write_file(path, [&](const Sink& sink) { sink(content); });
}

void write_file(const std::string& path, const std::function<void(const Sink&)>& produce) {
    const auto require = [&](bool has_worked) {
        if (!has_worked) {
            throw std::runtime_error{"cannot write " + (path == "-" ? "to standard output" : path) + ": " +
                                     last_error()};
        }
    };
    const auto write_to = [&](const Descriptor& file) {
        require(file.number() >= 0);
        produce([&](std::string_view piece) { require(file.write_all(piece)); });
    };
    if (is_stream(path)) {
        return write_to(Descriptor{path, O_WRONLY});
    }
    const std::string target = resolved(path);
    const std::string draft = draft_beside(target);
    try {
        const Descriptor file{draft, O_WRONLY | O_CREAT | O_TRUNC};
        write_to(file);
        require(fsync(file.number()) == 0 && rename(draft.c_str(), target.c_str()) == 0);
    } catch (...) {
        unlink(draft.c_str());
        throw;
    }
}

void remove_stale_drafts(const std::string& path) {
    const std::string stem = resolved(path) + draft_suffix;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator{fs::path{stem}.parent_path(), ignored}) {
        const std::string name = entry.path().string();
        const char* const end = name.data() + name.size();
        pid_t writer = 0;
        if (name.starts_with(stem) && std::from_chars(name.data() + stem.size(), end, writer).ptr == end &&
            writer > 0 && kill(writer, 0) != 0 && errno == ESRCH) {
            fs::remove(name, ignored);
        }
    }
}

} // namespace ramify::detail
