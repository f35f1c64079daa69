#include "runner/io/files.hpp"

#include "kernel/values/input_file.hpp"

#include <ramify/errors.hpp>

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <csignal>
#include <filesystem>
#include <optional>
#include <system_error>

namespace ramify::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* draft_suffix = ".part";
constexpr const char* access_list = "system.posix_acl_access";

std::string last_error() {
    return std::generic_category().message(errno);
}

/// Follows the links of `path`, also one to a file that is still to be made, but not those to the open descriptors.
fs::path end_of_links(const std::string& path) {
    std::error_code error;
    const fs::path descriptors = fs::canonical("/proc/self/fd", error);
    fs::path place = fs::absolute(path, error);
    for (int links = 0; links < 40; ++links) {
        const fs::path folder = fs::weakly_canonical(place.parent_path(), error);
        place = error ? place : folder / place.filename();
        if (folder == descriptors || !fs::is_symlink(place, error)) {
            break;
        }
        place = folder / fs::read_symlink(place, error);
    }
    return place;
}

/// Of a path such as /dev/stdout. To open it anew would lose the place at which the shell left it, as `>>` sets it.
std::optional<int> descriptor_named(const std::string& path) {
    const fs::path place = end_of_links(path);
    const std::string name = place.filename();
    std::error_code ignored;
    int number = -1;
    std::from_chars(name.data(), name.data() + name.size(), number);
    return number >= 0 && place.parent_path() == fs::canonical("/proc/self/fd", ignored) ? std::optional{number}
                                                                                         : std::nullopt;
}

class Descriptor {
public:
    Descriptor(const std::string& path, int flags, mode_t mode = 0666) {
        const std::optional<int> given =
            path == "-" ? (flags == O_RDONLY ? STDIN_FILENO : STDOUT_FILENO) : descriptor_named(path);
        number_ = given ? fcntl(*given, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), flags | O_CLOEXEC, mode);
    }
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

/// The access control list, as the kernel keeps it. Empty if the mode says all.
std::string access_list_of(const std::string& path) {
    std::string list(XATTR_SIZE_MAX, '\0');
    const ssize_t size = getxattr(path.c_str(), access_list, list.data(), list.size());
    return list.substr(0, size > 0 ? static_cast<std::size_t>(size) : 0);
}

/// A new file may have a list from its folder, which the old one has not.
bool copy_access_list(const std::string& old, const Descriptor& draft) {
    const std::string list = access_list_of(old);
    return list.empty() ? fremovexattr(draft.number(), access_list) == 0 || errno == ENODATA || errno == EOPNOTSUPP
                        : fsetxattr(draft.number(), access_list, list.data(), list.size(), 0) == 0;
}

/// False if a new file cannot stand in for the old: that has other names too, or an owner whom we may not give it.
bool take_place_of(const struct stat& old, const Descriptor& draft) {
    return old.st_nlink == 1 && fchown(draft.number(), old.st_uid, old.st_gid) == 0 &&
           fchmod(draft.number(), old.st_mode & 07777U) == 0;
}

/// The room is taken first, so that a full disk leaves the old content.
bool overwrite(const std::string& target, std::string_view content) {
    const auto size = static_cast<off_t>(content.size());
    const Descriptor file{target, O_WRONLY};
    const bool has_room =
        file.number() >= 0 &&
        (size == 0 || fallocate(file.number(), FALLOC_FL_KEEP_SIZE, 0, size) == 0 || errno == EOPNOTSUPP);
    return has_room && file.write_all(content) && ftruncate(file.number(), size) == 0 && fsync(file.number()) == 0;
}

} // namespace

bool is_stream(const std::string& path) {
    std::error_code ignored;
    return path == "-" || fs::is_other(path, ignored) || descriptor_named(path);
}

std::string resolved(const std::string& path) {
    return end_of_links(path);
}

std::string read_file(const std::string& path, std::size_t most_mib) {
    const Descriptor file{path, O_RDONLY};
    if (file.number() < 0) {
        throw InputError{"cannot be read: " + last_error()};
    }
    return read_to_end(file.number(), most_mib);
}

void require_writable(const std::string& path) {
    if (const std::optional<int> given = descriptor_named(path); given && fcntl(*given, F_GETFD) < 0) {
        throw InputError{"cannot write " + path + ": " + last_error()};
    }
    if (is_stream(path)) {
        return;
    }
    std::error_code ignored;
    if (path.empty() || fs::is_directory(path, ignored)) {
        throw InputError{"cannot write \"" + path + "\": give the name of a file"};
    }
    const std::string draft = draft_beside(resolved(path));
    if (fs::exists(path, ignored) ? access(path.c_str(), W_OK) != 0
                                  : Descriptor{draft, O_WRONLY | O_CREAT}.number() < 0) {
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
    struct stat old{};
    const bool replaces = stat(target.c_str(), &old) == 0;
    bool is_in_place = false;
    try {
        const Descriptor file{draft, O_WRONLY | O_CREAT | O_TRUNC, replaces ? 0600U : 0666U};
        if (file.number() < 0 && replaces && (errno == EACCES || errno == EROFS)) { // only the file is ours to write
            std::string content;
            produce([&](std::string_view piece) { content += piece; });
            return require(overwrite(target, content));
        }
        write_to(file);
        is_in_place = replaces && !(take_place_of(old, file) && copy_access_list(target, file));
        require(fsync(file.number()) == 0);
        if (!is_in_place && rename(draft.c_str(), target.c_str()) != 0) {
            require(errno == EBUSY); // the file is a mount point
            is_in_place = true;
        }
    } catch (...) {
        unlink(draft.c_str());
        throw;
    }
    if (is_in_place) {
        if (!overwrite(target, read_file(draft, SIZE_MAX >> 20U))) {
            throw std::runtime_error{"cannot write " + path + ": " + last_error() + "; its content is in " + draft};
        }
        unlink(draft.c_str());
    }
    // Some file systems cannot sync a folder, and the file is there all the same.
    fsync(Descriptor{fs::path{target}.parent_path(), O_RDONLY | O_DIRECTORY}.number());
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
