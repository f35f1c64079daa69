#pragma once

// Tells where a model crashed, before the program ends.

#include <functional>
#include <span>
#include <string>

namespace ramify::detail {

/// From here on, a segmentation fault or the like names its process and time, and ends the program with status 1.
void catch_crashes(std::span<const char* const> arguments);

/// While one exists, a crash or a stuck model first calls it with the message. There may be one at a time.
class LastWords {
public:
    explicit LastWords(std::function<void(const std::string&)> action);
    ~LastWords();
    LastWords(const LastWords&) = delete;
    LastWords& operator=(const LastWords&) = delete;

    static void say(const std::string& message);

private:
    std::function<void(const std::string&)> action_;
};

} // namespace ramify::detail
