#pragma once

// Runs commands as a user would, in a folder that is removed afterwards.

#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>

namespace testing {

/// A scratch folder in which commands run, with the built programs on the path and $SOURCE at the project's root.
class Shell {
public:
    struct Outcome {
        int status;
        std::string out, err;
    };

    Shell() : folder_((std::filesystem::temp_directory_path() / "ramify-test-XXXXXX").string()) {
        if (mkdtemp(folder_.data()) == nullptr) {
            throw std::runtime_error{"cannot make " + folder_};
        }
    }
    ~Shell() {
        std::error_code ignored;
        std::filesystem::remove_all(folder_, ignored);
    }
    Shell(const Shell&) = delete;
    Shell& operator=(const Shell&) = delete;

    [[nodiscard]] Outcome run(const std::string& command) const {
        const std::string line = "cd '" + folder_ +
                                 "' && export PATH='" RAMIFY_BINARY_DIR "':\"$PATH\" SOURCE='" RAMIFY_SOURCE_DIR
                                 "' && (" +
                                 command + ") >.out 2>.err </dev/null";
        const int status = std::system(line.c_str()); // NOLINT(bugprone-command-processor): as a user would
        return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read(".out"), read(".err")};
    }

    [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }

    void write(const std::string& name, const std::string& content) const {
        std::ofstream{path(name), std::ios::binary} << content;
    }

    [[nodiscard]] std::string read(const std::string& name) const {
        std::ostringstream content;
        content << std::ifstream{path(name), std::ios::binary}.rdbuf();
        return content.str();
    }

private:
    std::string folder_;
};

} // namespace testing
