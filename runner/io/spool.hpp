#pragma once

// A temporary file for texts that are needed later, and would fill the memory meanwhile.

#include <cstdio>
#include <memory>
#include <optional>
#include <string>

namespace ramify::detail {

class Spool {
public:
    struct Stretch {
        long start = 0;
        std::size_t size = 0;
    };

    /// Nothing if the file cannot be written.
    [[nodiscard]] std::optional<Stretch> append(const std::string& text);
    [[nodiscard]] std::string text_at(Stretch stretch) const;

private:
    struct Close {
        void operator()(std::FILE* file) const { std::fclose(file); }
    };

    std::unique_ptr<std::FILE, Close> file_;
};

} // namespace ramify::detail
